#' Write a report
#'
#' One HTML file that needs no network: the answer, the figures, the equation, what drives g, and a
#' methods paragraph.
#'
#' @param fit A fit from [dpm_transect()], or the result of [dpm_validate()].
#' @param path The file to write.
#' @return The file's full path, invisibly.
#' @examples
#' fit <- dpm_transect(Fertility ~ ., swiss,
#'   equation = TRUE, n_folds = 3, n_repeats = 1, flexible = dpm_xgboost(2, 5, 0.3), n_jobs = 1,
#'   random_state = 1
#' )
#' dpm_report(fit, tempfile(fileext = ".html"))
#' @export
dpm_report <- function(fit, path = "report.html") {
  if (inherits(fit, "dpm_validation")) {
    ask("write", path = check_path(path), content = fit$page)
    return(invisible(normalizePath(path)))
  }
  if (!inherits(fit, "dpm_transect")) {
    fail("A report needs cross-validated scores. Give a fit from dpm_transect().")
  }
  ask("report", model = fit$model, path = check_path(path))
  invisible(normalizePath(path))
}

#' Exchange fits with Python and the command line
#'
#' A `.dpm` file is what Python's `save()` and the command `dpm-interp transect` write. It holds no
#' code, so it is safe to open. Within R, [saveRDS()] is better: a `.dpm` file has no formula, and
#' no fitted values except the held-out ones.
#'
#' @param fit A fit from [dpm_transect()] or [dpm()].
#' @param path The file.
#' @param readable Save only f at the balance point, as a small model of its own. It predicts and
#'   can be validated, from f's columns alone.
#' @return `dpm_save()`: the file's full path, invisibly. `dpm_load()`: the fit.
#' @examples
#' path <- dpm_save(dpm(mpg ~ ., mtcars, equation = TRUE), tempfile(fileext = ".dpm"))
#' predict(dpm_load(path), mtcars[1:3, ])
#' @export
dpm_save <- function(fit, path, readable = FALSE) {
  check_fit(fit)
  if (check_flag(readable, "readable") && !is_scored(fit)) {
    fail("readable = TRUE needs a fit from dpm_transect(), whose scores are saved with f.")
  }
  readable <- readable && inherits(fit, "dpm_transect")
  ask("save", model = fit$model, path = check_path(path), readable = readable)
  if (!is.null(fit$design) && !has_plain_terms(fit$design)) {
    warn(
      "A .dpm file has no formula, so new data will need the computed terms as columns. ",
      "saveRDS() keeps the formula."
    )
  }
  invisible(normalizePath(path))
}

#' @rdname dpm_save
#' @export
dpm_load <- function(path) {
  new_fit(ask("load", path = check_path(path)))
}
