#' Steer the equation by column
#'
#' Give this as `equation` to [dpm_transect()] or [dpm()]. `equation = TRUE` takes the defaults.
#'
#' @param max_columns The most columns in the equation. Kept columns do not count.
#' @param max_pairs The most pairs, in which one column changes another's effect.
#' @param link What is done to the sum, for a numeric outcome: `"identity"`, `"exp"`, `"floor"`, or
#'   `"auto"`, which takes either of the last two only where it clearly fits better.
#' @param rising,falling The names of numeric columns with which the prediction may only rise, or
#'   only fall.
#' @param missing_terms Whether the equation may use the fact that a value is missing.
#' @return A list of class `dpm_equation`.
#' @examples
#' coef(dpm(mpg ~ ., mtcars, equation = dpm_equation(max_columns = 3, falling = "wt")))
#' @export
dpm_equation <- function(max_columns = 12, max_pairs = 4, link = "auto", rising = NULL,
                         falling = NULL, missing_terms = FALSE) {
  settings <- list(
    max_columns = max_columns, max_pairs = max_pairs, link = link,
    rising = as.list(unname(rising)), falling = as.list(unname(falling)),
    missing_terms = check_flag(missing_terms, "missing_terms")
  )
  structure(settings, class = "dpm_equation")
}

equation_settings <- function(equation) {
  if (is.null(equation) || isFALSE(equation)) return(NULL)
  if (isTRUE(equation)) equation <- dpm_equation()
  if (!inherits(equation, "dpm_equation")) fail("equation must be TRUE, FALSE or dpm_equation().")
  unclass(equation)
}
