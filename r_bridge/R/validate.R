#' Score a fit on new rows with outcomes
#'
#' Nothing is fitted again. A warning says if the rows seem to be the training rows, or if columns
#' have shifted. [dpm_report()] writes the result up.
#'
#' @inheritParams predict.dpm
#' @param fit A fit from [dpm_transect()].
#' @param newdata The new rows, as for [predict.dpm()].
#' @param y Their outcomes. With `NULL`, they are found in `newdata` as they were in training.
#' @param groups,weights A value for each new row.
#' @param horizon For survival, the time at which risks are scored. `NULL` is that in training.
#' @return A list of class `dpm_validation`, with the `scores` and their 95% intervals, the
#'   `calibration`, for risks the `decision_curve`, and the `shifts` of the columns.
#' @examples
#' fit <- dpm_transect(stations ~ mag + depth, quakes[1:500, ],
#'   equation = TRUE, n_folds = 3, n_repeats = 1, flexible = dpm_xgboost(2, 5, 0.3), n_jobs = 1,
#'   random_state = 1
#' )
#' dpm_validate(fit, quakes[501:1000, ], readable = TRUE)
#' @export
dpm_validate <- function(fit, newdata, y = NULL, s = "balance", groups = NULL, weights = NULL,
                         offset = NULL, horizon = NULL, readable = FALSE) {
  if (!inherits(fit, "dpm") || !is_scored(fit)) fail("fit must come from dpm_transect().")
  rows <- new_rows(fit, newdata, readable)
  if (is.null(y)) y <- new_outcome(fit, newdata)
  if (is.null(attr(y, "strata"))) y <- with_strata(y, strata_in(fit$design, new_columns(newdata)))
  if (NCOL(y) == 1) y <- labelled_outcome(y, fit$settings$family)
  offset <- new_offset(fit, rows, offset)
  if (length(offset) == 1) offset <- rep(offset, nrow(rows$x))
  values <- c(outcome_columns(y), list(groups = groups, sample_weight = weights, offset = offset))
  per_row <- per_row_table(Filter(Negate(is.null), values), nrow(rows$x))
  validation <- ask_about_rows("validate", fit, s, rows, outcomes = per_row, horizon = horizon)
  validation$scores <- unlist(validation$scores)
  validation$warnings <- as.character(validation$warnings)
  structure(validation, class = "dpm_validation")
}

outcome_of <- function(fit) {
  if (is.null(fit$design$outcome)) as.name(fit$settings$outcome) else fit$design$outcome
}

has_outcome <- function(fit, columns) {
  is.data.frame(columns) && all(all.vars(outcome_of(fit)) %in% names(columns))
}

new_outcome <- function(fit, newdata) {
  columns <- new_columns(newdata)
  outcome <- outcome_of(fit)
  if (!has_outcome(fit, columns)) {
    fail("newdata lacks the outcome, ", deparse1(outcome), ". Add it, or give it as y.")
  }
  home <- if (is.null(fit$design)) baseenv() else environment(fit$design$terms)
  eval(outcome, lapply(columns, without_declared_missing), home)
}

#' @export
print.dpm_validation <- function(x, ...) {
  warn_of_dots("print", ...)
  writeLines(for_console(x$summary))
  invisible(x)
}
