#' Plot a fit
#'
#' Along a transect, the region of points that lose almost no accuracy is grey, and a vertical line
#' marks `s`. A fit from [dpm()] plots its coefficients.
#'
#' @inheritParams coef.dpm
#' @param x A fit from [dpm_transect()] or [dpm()].
#' @param type Any figure of the report. One that this fit lacks gets an error that lists its own.
#'   \describe{
#'     \item{The transect}{`"correlation"` is the paper's figure: the held-out correlations of f, g
#'       and f + g with the outcome. `"r2"` has intervals and the baselines, and is the default for
#'       an equation. `"transect"` is the default of the two. Also `"grid"`, from
#'       `full_grid = TRUE`, `"promoted"` and `"objective"`.}
#'     \item{f}{`"by_column"` has each column's effect, `"curves"` each column's curve in an
#'       equation, and `"coefficients"` the strongest terms. `"taxa"` shows f's taxa by outcome.}
#'     \item{Held-out predictions}{`"roc"`, `"precision_recall"`, `"calibration"`, `"risks"`,
#'       `"decision"`, `"survival"`, `"predictions"`, `"sites"` and `"spread"`.}
#'     \item{g}{`"drivers"` has the columns behind g, `"shapes"` what each adds, and
#'       `"interaction"` the strongest pair.}
#'   }
#'   Only the transect and `"coefficients"` follow `s`. The others are of the balance point.
#' @param panel One panel alone, to which [lines()] can then add: a column of `"curves"` or
#'   `"shapes"`, or with several classes a class of `"risks"` or `"decision"`.
#' @param ... Graphical parameters, such as `main` or `ylim`. One that the plot has no use for, such
#'   as `pch`, gets a warning.
#' @return `x`, invisibly.
#' @examples
#' fit <- dpm_transect(Volume ~ ., trees,
#'   equation = TRUE, n_folds = 3, n_repeats = 1, flexible = dpm_xgboost(2, 5, 0.3), n_jobs = 1,
#'   random_state = 1
#' )
#' plot(fit)
#' plot(fit, "curves", panel = "Girth", main = "Black cherry trees")
#' plot(fit, "coefficients", s = "accurate")
#' @export
plot.dpm_transect <- function(x, type = "correlation", s = "balance", ..., panel = NULL) {
  if (missing(type) || identical(type, "transect")) {
    type <- if (has_sizes(x)) "r2" else "correlation"
  }
  if (!is_string(type)) fail("type must name one figure, such as \"calibration\".")
  with_points <- c("correlation", "r2", "coefficients")
  drawn_in_r <- c(with_points, "drivers", "grid")
  type <- completed(type, c(drawn_in_r, "curves"))
  if (!type %in% with_points && row_at(x, s) != row_at(x, "balance")) {
    warn("plot() ignores 's' with type = \"", type, "\".")
  }
  if (type %in% drawn_in_r && !is.null(panel)) {
    fail("The '", type, "' figure has only one panel. Leave out panel.")
  }
  switch(type,
    correlation = plot_correlations(x, s, ...),
    r2 = plot_r2(x, s, ...),
    coefficients = plot_coefficients(terms_at(x, s), ...),
    drivers = plot_drivers(x$drivers, ...),
    grid = plot_grid(x, ...),
    plot_panels(ask("figure", model = x$model, kind = type, panel = panel), ...)
  )
  invisible(x)
}

#' @rdname plot.dpm_transect
#' @export
plot.dpm <- function(x, type = "coefficients", ...) {
  check_choice(type, "coefficients", "type")
  plot_coefficients(terms_at(x, "balance"), ...)
  invisible(x)
}

# Okabe and Ito's colours, as in the report, with shapes for print in grey.
line_colours <- c(f = "#0072B2", g = "#D55E00", fg = "#1a1a1a")
line_shapes <- c(f = 16, g = 17, fg = 15)
region_colour <- "#e4e4e4"

# Call a plotting function, with the user's parameters in the place of ours.
draw <- function(plotter, ours, ...) {
  given <- list(...)
  named <- if (is.null(names(given))) character(length(given)) else names(given)
  # The plotter would take these without a word, but it draws no lines or points.
  idle <- named %in% c("", "pch", "bg", "cex", "lty", "lwd", if (is.null(ours$col)) "col")
  do.call(warn_of_dots, c("plot", given[idle]), quote = TRUE)
  do.call(plotter, utils::modifyList(ours, given[!idle]), quote = TRUE)
}

cell_edges <- function(centres) {
  n <- length(centres)
  if (n == 1) return(centres + c(-0.5, 0.5))
  middles <- (centres[-1] + centres[-n]) / 2
  c(2 * centres[1] - middles[1], middles, 2 * centres[n] - middles[n - 1])
}

transect_frame <- function(fit, s, axis, ...) {
  at <- if (has_sizes(fit)) sizes_of(fit) else log10(fit$table$lambda_f)
  chosen <- at[row_at(fit, s)]
  edges <- cell_edges(at)
  xlab <- expression(log[10] ~ lambda[f] ~ " (larger: simpler f, freer g)")
  if (has_sizes(fit)) xlab <- "Size of the equation, at most"
  draw(plot, c(list(x = NA, xlim = range(edges), xaxs = "i", xlab = xlab, las = 1), axis), ...)
  region <- which(fit$table$in_region)
  limits <- graphics::par("usr")
  graphics::rect(edges[region], limits[3], edges[region + 1], limits[4],
    col = region_colour, border = region_colour
  )
  graphics::abline(v = chosen)
  graphics::box()
  at
}

score_lines <- function(at, table, score, parts) {
  for (part in parts) {
    graphics::lines(at, table[[paste0(score, "_", part)]],
      type = "o", col = line_colours[[part]], pch = line_shapes[[part]], lwd = 1.5
    )
  }
}

legend_above <- function(labels, ...) {
  graphics::legend("bottom",
    legend = labels, inset = c(0, 1), horiz = TRUE, xpd = NA, bty = "n", cex = 0.85, ...
  )
}

plot_correlations <- function(fit, s, ...) {
  axis <- list(
    ylim = range(fit$table[c("corr_f", "corr_g", "corr_fg")], finite = TRUE),
    ylab = "Held-out correlation with the outcome"
  )
  score_lines(transect_frame(fit, s, axis, ...), fit$table, "corr", c("fg", "g", "f"))
  legend_above(c("f", "g", "f + g", "region"),
    col = c(line_colours, region_colour), pch = c(line_shapes, 15), lty = c(1, 1, 1, 0),
    pt.cex = c(1, 1, 1, 2)
  )
}

plot_r2 <- function(fit, s, ...) {
  table <- fit$table
  limits <- range(table[grep("^r2_fg?(_|$)", names(table))], fit$baselines$r2, finite = TRUE)
  # One wild point must not flatten the rest.
  limits[1] <- max(limits[1], min(-0.3, fit$best$r2_fg - 0.1))
  axis <- list(ylim = limits, ylab = expression("Held-out" ~ R^2 * ", with 95% interval"))
  at <- transect_frame(fit, s, axis, ...)
  for (part in c("f", "fg")) {
    ends <- table[paste0("r2_", part, c("_low", "_high"))]
    shade <- grDevices::adjustcolor(line_colours[[part]], 0.15)
    band <- cbind(x = if (length(at) == 1) at + c(-0.05, 0.05) else at, ends, row.names = NULL)
    outline <- c(band[[2]], rev(band[[3]]))
    graphics::polygon(c(band$x, rev(band$x)), outline, col = shade, border = NA)
  }
  alone <- c("#009E73", line_colours[["g"]])
  graphics::abline(h = fit$baselines$r2, col = alone, lty = 2:3, lwd = 1.5)
  score_lines(at, table, "r2", c("fg", "f"))
  legend_above(c("f", "f + g", rownames(fit$baselines)),
    col = c(line_colours[c("f", "fg")], alone), pch = c(line_shapes[c("f", "fg")], NA, NA),
    lty = c(1, 1, 2, 3), lwd = 1.5
  )
}

plot_coefficients <- function(terms, ...) {
  terms <- utils::head(used_terms(terms), 20)
  if (!nrow(terms)) fail("f is empty here, so there is nothing to plot. Take a smaller lambda_f.")
  axis <- list(xlab = "Coefficient, per standard deviation", col = line_colours[["f"]])
  plot_bars(terms$standardized, terms$label, axis, ...)
}

plot_drivers <- function(drivers, ...) {
  if (is.null(drivers)) fail("No column drives g at the balance point: there is nothing to plot.")
  axis <- list(xlab = "Mean absolute contribution to g", col = line_colours[["g"]])
  plot_bars(drivers$contribution, drivers$label, axis, ...)
}

# Make room for names on the left, and give the margins as they were.
widen_for <- function(labels) {
  margins <- graphics::par("mai")
  margins[2] <- max(graphics::strwidth(labels, "inches", cex = 0.85), 0) + 0.4
  graphics::par(mai = margins)
}

plot_bars <- function(sizes, labels, axis, ...) {
  labels <- ifelse(nchar(labels) > 34, paste0(substr(labels, 1, 31), "..."), labels)
  # The pdf() device has no such signs.
  labels <- plain_signs(labels)
  before <- widen_for(labels)
  on.exit(graphics::par(before))
  bars <- list(
    height = rev(sizes), names.arg = rev(labels), horiz = TRUE, las = 1, border = NA,
    cex.names = 0.85, xlim = range(pretty(c(0, sizes)))
  )
  draw(graphics::barplot, c(bars, axis), ...)
  graphics::abline(v = 0)
}

plot_grid <- function(fit, ...) {
  grid <- fit$grid
  if (is.null(grid)) fail("This fit has no grid. Run dpm_transect() with full_grid = TRUE.")
  scores <- tapply(grid$corr_fg, grid[c("lambda_f", "lambda_g")], mean)
  edges <- function(penalties) cell_edges(log10(sort(unique(penalties))))
  # The colours go to the upper cells, where the gap is decided.
  floor <- stats::quantile(scores, 0.1)
  colours <- list(...)[["col"]]
  if (is.null(colours)) colours <- grDevices::hcl.colors(32, "Cividis")
  cells <- list(
    x = edges(grid$lambda_f), y = edges(grid$lambda_g), z = pmax(scores, floor), col = colours,
    xlab = expression(log[10] ~ lambda[f]), ylab = expression(log[10] ~ lambda[g]), las = 1,
    sub = "Colour: held-out correlation of f + g"
  )
  draw(graphics::image, cells, ...)
  graphics::points(log10(fit$table[c("lambda_f", "lambda_g")]), pch = 21, bg = "white")
  best <- grid[which.max(grid$corr_fg), c("lambda_f", "lambda_g")]
  graphics::points(log10(best), pch = 23, bg = line_colours[["g"]], cex = 1.6)
  legend_above(c(sprintf(c("<= %.3f", "%.3f"), c(floor, max(scores))), "transect", "best"),
    pch = c(22, 22, 21, 23), pt.cex = c(2, 2, 1, 1.4),
    pt.bg = c(colours[c(1, length(colours))], "white", line_colours[["g"]])
  )
}
