#' A readable model plus boosted trees for the rest
#'
#' Call [dpm_install()] once. Then [dpm_transect()] with `equation = TRUE` runs the whole analysis,
#' [dpm_report()] writes it up, and [dpm()] fits one model without cross-validation.
#'
#' Errors have the class `dpm_error`, and also `dpm_input_error` where the data or a setting is at
#' fault, or `dpm_worker_error` where a worker process failed. Warnings have the class
#' `dpm_warning`.
#'
#' @importFrom stats coef confint fitted formula model.frame nobs predict residuals
#' @keywords internal
"_PACKAGE"

# `serve` takes a request's bytes to Python, and brings back the reply's.
state <- new.env(parent = emptyenv())
