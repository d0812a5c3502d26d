# lintr does not know the generics of a suggested package.
# nolint start: object_name_linter.

#' Survival curves
#'
#' A curve for each new row, as `survfit()` gives for `coxph()`. survival's `plot()`, `summary()`,
#' `quantile()` and `print()` all take the result.
#'
#' The curves have no confidence bands, because the usual ones would ignore that the data chose the
#' model. The numbers at risk and of events count the training rows, without their weights.
#'
#' @inheritParams predict.dpm
#' @param formula A fit to a `Surv()` outcome. The generic fixes the argument's name.
#' @param newdata,new_data The rows, under either name. Without them, each stratum gets the curve of
#'   a row whose f + g is the training rows' average.
#' @param strata Each new row's stratum. A formula's `strata()` are found in `newdata`.
#' @return An object of class `survfit`.
#' @examplesIf requireNamespace("survival", quietly = TRUE)
#' library(survival)
#' fit <- dpm(Surv(time, status) ~ karno + celltype, veteran, equation = TRUE)
#' curves <- survfit(fit, veteran[c(1, 20), ], readable = TRUE)
#' summary(curves, times = c(30, 90))
#' plot(curves, col = 1:2, xlab = "Days", ylab = "Survival")
#' @exportS3Method survival::survfit
survfit.dpm <- function(formula, newdata = NULL, s = "balance", ..., readable = FALSE,
                        strata = NULL, new_data = NULL) {
  check_no_dots(...)
  fit <- formula
  newdata <- either_newdata(newdata, new_data)
  if (!is_survival(fit)) fail("survfit() needs a fit to a Surv() outcome.")
  if (is.null(newdata) && !is.null(strata)) warn("survfit() ignores strata without newdata.")
  parts <- parts_of(fit, newdata, s, readable, NULL)$parts
  if (!nrow(parts)) fail("newdata has no rows, so there is no curve.")
  baseline <- ask("baseline",
    model = fit$model, row = row_at(fit, s), readable = readable,
    beside = if (!is.null(newdata)) beside_rows(fit, newdata, nrow(parts), strata)
  )
  lp <- as_type(fit, parts, "link")
  tables <- life_tables(fit, baseline)
  curves <- if (is.null(newdata)) {
    stacked_curves(tables, rep(mean(lp), length(tables)), baseline$strata)
  } else if (is.null(baseline$strata)) {
    curves_side_by_side(tables[[1]], lp)
  } else {
    stacked_curves(tables[baseline$of_rows], lp, names(lp))
  }
  curves$call <- match.call()
  curves$call[[1]] <- quote(survfit)
  structure(curves, class = c("survfitcox", "survfit"))
}

# nolint end

# For each stratum, its rows at risk and the log of its baseline hazard at each of their times.
life_tables <- function(fit, baseline) {
  stratum <- if (is.null(baseline$strata)) 1 else fit[["stratum"]]
  if (is.null(fit[["event"]]) || is.null(stratum)) {
    fail("This fit lacks its training times. Use predict() with type = \"survival\".")
  }
  lapply(seq_len(max(length(baseline$strata), 1)), function(k) {
    y <- do.call(survival::Surv, unname(training_outcome(fit)))[stratum == k]
    counts <- survival::survfit(y ~ 1, list(y = y), se.fit = FALSE, timefix = FALSE)
    steps <- baseline$steps[baseline$steps$stratum == k, ]
    table <- unclass(counts)[c("n", "time", "n.risk", "n.event", "n.censor")]
    c(table, list(log = c(-Inf, steps$log)[findInterval(table$time, steps$time) + 1]))
  })
}

curves_side_by_side <- function(table, lp) {
  cumhaz <- exp(outer(table$log, lp, `+`))
  if (length(lp) == 1) cumhaz <- c(cumhaz)
  c(table[names(table) != "log"], list(surv = exp(-cumhaz), cumhaz = unname(cumhaz)))
}

# Strata have times of their own, so survival puts their curves end to end.
stacked_curves <- function(tables, lp, labels) {
  each <- Map(curves_side_by_side, tables, lp)
  curves <- do.call(Map, c(list(c), unname(each)))
  n_times <- vapply(tables, function(table) length(table$time), 1L)
  if (!is.null(labels)) curves$strata <- stats::setNames(n_times, labels)
  curves
}
