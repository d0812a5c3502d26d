# Each column's curve in an equation, beside what g still adds.

class_colours <- c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#1a1a1a")

plot_curves <- function(fit) {
  curves <- fit$curves
  if (!length(curves)) fail("Only an equation with terms has curves. Fit one with equation = TRUE.")
  per_row <- if (length(curves) > 3) 2 else 1
  n_rows <- min(ceiling(length(curves) / per_row), 3)
  before <- graphics::par(
    mfrow = c(n_rows, 2 * per_row), mar = c(4, 3, 1.5, 0.5), mgp = c(2, 0.6, 0)
  )
  on.exit(graphics::par(before))
  if (length(curves) > n_rows * per_row) {
    asked <- grDevices::devAskNewPage(grDevices::dev.interactive())
    on.exit(grDevices::devAskNewPage(asked), add = TRUE)
  }
  for (curve in curves) plot_curve(curve, fit$classes)
}

plot_curve <- function(curve, classes) {
  n_scores <- ncol(curve$curve) - 1
  colours <- function(part) if (n_scores > 1) class_colours else line_colours[[part]]
  add <- function(table, ...) graphics::matpoints(table[[1]], as.matrix(table[-1]), ...)
  # A few wild rows must not flatten the curve.
  bulk <- lapply(curve[c("dots", "g", "means")], function(table) {
    if (!is.null(table)) stats::quantile(unlist(table[-1]), c(0.02, 0.98))
  })
  heights <- range(curve$curve[-1], unlist(bulk))

  curve_frame(curve, heights, "In f")
  if (!is.null(curve$dots)) add(curve$dots, pch = 16, cex = 0.5, col = "#80808066")
  if (is.null(curve$levels)) {
    add(curve$curve, type = "l", lty = 1, lwd = 2, col = colours("f"))
  } else {
    add(curve$curve, pch = "-", cex = 4, col = colours("f"))
  }
  add(curve$means, pch = 16, cex = 0.8, col = colours("fg"))
  curve_frame(curve, heights, "Left to g")
  add(curve$g, pch = 16, cex = 0.5, col = grDevices::adjustcolor(colours("g"), 0.4))
  if (n_scores > 1) {
    graphics::legend("topright", as.character(classes), col = class_colours, lwd = 2, bty = "n")
  }
}

curve_frame <- function(curve, heights, title) {
  places <- curve$curve[[1]]
  is_category <- !is.null(curve$levels)
  plot(NA,
    xlim = range(places) + is_category * c(-0.5, 0.5), ylim = heights, las = 1, ylab = "",
    xlab = plain_signs(curve$label), xaxt = if (is_category || curve$is_date) "n" else "s"
  )
  if (is_category) graphics::axis(1, places, plain_signs(curve$levels))
  if (curve$is_date) graphics::axis.Date(1, as.Date(places, origin = "1970-01-01"))
  graphics::abline(h = 0, col = "grey")
  graphics::mtext(title, adj = 0, cex = 0.7)
}
