# A figure of the report, from the axes and marks that dpm_interp/_from_r/figures.py reads off it.

# matplotlib's names for them.
line_types <- c("-" = 1, "--" = 2, ":" = 3, "-." = 4)
point_shapes <- c(o = 21, s = 22, D = 23, "^" = 24, v = 25, "*" = 8)
most_panels <- 12
tick_size <- 0.85

plot_panels <- function(panels, ...) {
  if (length(panels) > 1) {
    shape <- grDevices::n2mfrow(min(length(panels), most_panels))
    is_wide <- graphics::par("din")[1] > graphics::par("din")[2]
    before <- graphics::par(c("mfrow", "cex", "mar", "mgp"))
    on.exit(graphics::par(before))
    graphics::par(mfrow = if (is_wide) rev(shape) else shape, mgp = c(2.4, 0.6, 0))
    graphics::par(mar = c(3.6, 3.8, 1.8, 0.6))
  }
  if (length(panels) > most_panels) {
    asked <- grDevices::devAskNewPage(grDevices::dev.interactive())
    on.exit(grDevices::devAskNewPage(asked), add = TRUE)
  }
  for (panel in panels) plot_panel(panel, ...)
}

plot_panel <- function(panel, ...) {
  # The pdf() device has no such signs.
  words <- lapply(panel[c("x", "y")], function(axis) plain_signs(axis$words))
  if (!nzchar(panel$y$label)) {
    before <- widen_for(words$y)
    on.exit(graphics::par(before))
  }
  frame <- list(
    x = NA, xlim = panel$x$limits, ylim = panel$y$limits, xaxs = "i", yaxs = "i", las = 1,
    xlab = plain_signs(panel$x$label), ylab = plain_signs(panel$y$label), xaxt = "n", yaxt = "n",
    log = paste(c("x", "y")[c(panel$x$is_log, panel$y$is_log)], collapse = ""), bty = "l"
  )
  draw(plot, frame, ...)
  for (side in 1:2) {
    # Python chose the ticks of a scale for its own limits.
    is_moved <- c("xlim", "ylim")[side] %in% ...names() && !has_names(panel[[side]])
    ticks <- if (!is_moved) list(at = panel[[side]]$ticks, labels = words[[side]])
    do.call(draw_axis, c(list(side, has_title = nzchar(panel[[side]]$label)), ticks))
  }
  for (mark in panel$marks) draw_mark(mark)
  draw_legend(Filter(function(mark) !is.null(mark$label), panel$marks))
}

has_names <- function(axis) {
  !nzchar(axis$label) || any(grepl("[[:alpha:]]{2}", axis$words))
}

draw_axis <- function(side, has_title, at = NULL, labels = TRUE) {
  size <- tick_size
  if (side == 1 && is.character(labels) && length(labels)) {
    # axis() would leave out a level whose name touches the next.
    widest <- max(graphics::strwidth(paste0(labels, "m"), "inches"))
    size <- min(size, graphics::par("pin")[1] / (length(labels) + 0.2) / widest)
  }
  # Long numbers would reach into the title beside them.
  is_turned <- if (side == 1) size < 0.55 else has_title && any(nchar(labels) > 4)
  graphics::axis(side, at, labels,
    las = if (is_turned) 3 else 1, cex.axis = max(size, 0.55), gap.axis = 0.25
  )
}

draw_mark <- function(mark) {
  switch(mark$shape,
    area = graphics::polygon(mark$x, mark$y, col = mark$colour, border = NA),
    line = graphics::lines(mark$x, mark$y,
      col = mark$colour, lty = line_types[[mark$style]], lwd = 1.2 * mark$width, lend = "butt"
    ),
    points = if (mark$marker %in% c("_", "|")) {
      draw_dashes(mark)
    } else {
      graphics::points(mark$x, mark$y,
        pch = point_shapes[[mark$marker]], cex = mark$size / 5, bg = mark$fill,
        col = if (mark$width > 0) mark$colour else NA
      )
    }
  )
}

draw_dashes <- function(mark) {
  reach <- mark$size / 144 * (mark$marker == c("_", "|"))
  moved <- function(places, convert, by) convert(convert(places, to = "inches") + by, "inches")
  x <- function(sign) moved(mark$x, graphics::grconvertX, sign * reach[1])
  y <- function(sign) moved(mark$y, graphics::grconvertY, sign * reach[2])
  graphics::segments(x(-1), y(-1), x(1), y(1), col = mark$colour, lwd = 1.2 * mark$width)
}

draw_legend <- function(marks) {
  # A line with points is two marks under one label.
  marks <- marks[!duplicated(vapply(marks, `[[`, "", "label"))]
  if (!length(marks)) return()
  keys <- do.call(rbind, lapply(marks, function(mark) {
    is_line <- mark$shape == "line"
    data.frame(
      label = plain_signs(mark$label), colour = mark$colour,
      lty = if (is_line) line_types[[mark$style]] else 0,
      pch = if (is_line) NA else c(stats::na.omit(point_shapes[mark[["marker"]]]), 22)[1]
    )
  }))
  legend_above(paste0(keys$label, "  "),
    col = keys$colour, pt.bg = keys$colour, lty = keys$lty, pch = keys$pch, lwd = 2, text.width = NA
  )
}
