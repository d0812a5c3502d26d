#' The equation in another language, or as a calculator
#'
#' f in a form that needs nothing installed, with its categories, missing values and limits. Each
#' form gives an error where it cannot read a row.
#'
#' @inheritParams coef.dpm
#' @param fit A fit from [dpm_transect()] or [dpm()].
#' @param to The form.
#'   \describe{
#'     \item{`"r"`, `"python"`}{Text that defines `f`, and beside it `f_risk`, `f_rate` or
#'       `f_probabilities`.}
#'     \item{`"sql"`, `"excel"`}{One expression. The spreadsheet's is for row 2 of a sheet with
#'       headings in row 1.}
#'     \item{`"latex"`}{The equation for a manuscript.}
#'     \item{`"xlsx"`, `"html"`}{A calculator, as a workbook or as a page that needs no network.}
#'     \item{`"card"`}{The [points card][dpm_card], as a page to print.}
#'   }
#' @param dialect For SQL, the engine: `"sqlite"` (the default), `"duckdb"` or `"postgresql"`.
#' @param path The file to write, which `"xlsx"` needs.
#' @param response Make the SQL or the spreadsheet's formula give the risk, the rate or the
#'   probabilities, in place of f.
#' @param horizon For survival, the time that the risk is by. `NULL` is the transect's.
#' @return One string or, with `path`, the file's full path, invisibly.
#' @examples
#' fit <- dpm(mpg ~ wt + hp, mtcars, equation = TRUE)
#' cat(dpm_export(fit, "latex"))
#' dpm_export(fit, "xlsx", path = tempfile(fileext = ".xlsx"))
#' @export
dpm_export <- function(fit, to, s = "balance", dialect = NULL, path = NULL, response = FALSE,
                       horizon = NULL) {
  check_fit(fit)
  if (is_string(s) && grepl("\\.[[:alpha:]]+$", s)) fail("Name the file: path = \"", s, "\".")
  if (!is.null(fit$design) && !has_plain_terms(fit$design)) {
    warn("The export does not know the formula, so it needs the computed terms as columns.")
  }
  text <- ask("export",
    model = fit$model, row = row_at(fit, s), to = to, dialect = dialect, horizon = horizon,
    path = if (!is.null(path)) check_path(path), response = check_flag(response, "response")
  )
  if (is.null(path)) text else invisible(normalizePath(text))
}
