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
#'   n_points = 2, n_repeats = 1, flexible = dpm_xgboost(2, 5, 0.3), n_jobs = 1, random_state = 1
#' )
#' dpm_validate(fit, quakes[501:1000, ])
#' @export
dpm_validate <- function(fit, newdata, y = NULL, s = "balance", groups = NULL, weights = NULL,
                         offset = NULL, horizon = NULL) {
  if (!inherits(fit, "dpm_transect")) fail("fit must come from dpm_transect().")
  rows <- new_rows(fit, newdata)
  if (is.null(y)) y <- new_outcome(fit, newdata)
  if (is.null(attr(y, "strata"))) y <- with_strata(y, strata_in(fit$design, new_columns(newdata)))
  if (NCOL(y) == 1) y <- labelled_outcome(y, fit$settings$family)
  offset <- new_offset(fit, rows, offset)
  if (length(offset) == 1) offset <- rep(offset, nrow(rows$x))
  values <- c(outcome_columns(y), list(groups = groups, sample_weight = weights, offset = offset))
  per_row <- per_row_table(Filter(Negate(is.null), values), nrow(rows$x))
  validation <- ask("validate",
    model = fit$model, row = row_at(fit, s), x = rows$x, by_position = rows$by_position,
    metadata = rows$metadata, rows = per_row, horizon = horizon
  )
  validation$scores <- unlist(validation$scores)
  validation$warnings <- as.character(validation$warnings)
  structure(validation, class = "dpm_validation")
}

new_outcome <- function(fit, newdata) {
  columns <- new_columns(newdata)
  outcome <- if (is.null(fit$design$outcome)) as.name(fit$settings$outcome) else fit$design$outcome
  if (!is.data.frame(columns) || !all(all.vars(outcome) %in% names(columns))) {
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

#' The equation in another language
#'
#' f as text that needs nothing installed, with its categories, missing values and limits. The R
#' text defines `f(data)`, and the Python text `f(row)`. The spreadsheet formula is for row 2 of a
#' sheet with headings in row 1. Each gives the value of f, or an error where it cannot read a row.
#'
#' @inheritParams coef.dpm
#' @param fit A fit from [dpm_transect()] or [dpm()].
#' @param to `"r"`, `"python"`, `"sql"`, `"excel"` or `"latex"`.
#' @param dialect For SQL, the engine: `"sqlite"` (the default), `"duckdb"` or `"postgresql"`.
#' @return One string.
#' @examples
#' cat(dpm_export(dpm(mpg ~ wt + hp, mtcars), "latex"))
#' @export
dpm_export <- function(fit, to, s = "balance", dialect = NULL) {
  check_fit(fit)
  if (!is.null(fit$design) && !has_plain_terms(fit$design)) {
    warn("The export does not know the formula, so it needs the computed terms as columns.")
  }
  ask("export", model = fit$model, row = row_at(fit, s), to = to, dialect = dialect)
}
