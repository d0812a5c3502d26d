#' Coefficients of the readable part
#'
#' `coef()` gives f's coefficients in the data's units; for two classes, in log-odds. `tidy()` and
#' `glance()` are for users of broom.
#'
#' @param object,x A fit from [dpm_transect()] or [dpm()].
#' @param s A point of the transect. `"balance"` is where f alone does best, among the points that
#'   lose almost no accuracy. `"sparse"` has the fewest terms of those whose f is nearly as good.
#'   `"accurate"` has the best f + g. It may also be a row number of the table, or one of its
#'   values of `lambda_f`. A fit from [dpm()] has only one point.
#' @param row.names,optional,... Not used.
#' @return `coef()`: a named vector, with the intercept first and zeros included. For
#'   several classes, a matrix with a column for each.
#'
#'   `tidy()`: a row for each of those, with the `term`, a short `label` for a taxon, the
#'   `estimate`, the same per standard deviation (`standardized`) and, for a transect, the share of
#'   folds that `selected` the term, and its `stability` across halves of the rows.
#'
#'   `glance()`: one row, with the point's penalties and, for a transect, its held-out scores.
#'
#'   `as.data.frame()`: for a transect, a row for each point; otherwise as `tidy()`.
#' @examples
#' fit <- dpm(mpg ~ ., mtcars, lambda_f = 0.5)
#' coef(fit)
#' if (requireNamespace("broom", quietly = TRUE)) broom::tidy(fit)
#' @export
coef.dpm <- function(object, s = "balance", ...) {
  check_no_dots(...)
  terms <- terms_at(object, s)
  if (is.null(terms$class)) return(stats::setNames(terms$estimate, terms$term))
  classes <- unique(terms$class)
  matrix(terms$estimate, ncol = length(classes), dimnames = list(unique(terms$term), classes))
}

# lintr does not know the generics of a suggested package, and R fixes the name `row.names`.
# nolint start: object_name_linter.

#' @rdname coef.dpm
#' @exportS3Method generics::tidy
tidy.dpm <- function(x, s = "balance", ...) {
  as_tidy(terms_at(x, s))
}

#' @rdname coef.dpm
#' @exportS3Method generics::glance
glance.dpm <- function(x, s = "balance", ...) {
  row <- row_at(x, s)
  point <- if (is.null(x$table)) x[c("lambda_f", "lambda_g", "n_iter")] else x$table[row, ]
  as_tidy(new_table(c(point, nobs = nobs.dpm(x)), 1))
}

#' @rdname coef.dpm
#' @export
as.data.frame.dpm <- function(x, row.names = NULL, optional = FALSE, ...) {
  if (is.null(x$table)) terms_at(x, "balance") else x$table
}

# nolint end

#' @export
nobs.dpm <- function(object, ...) {
  if (is.null(object$settings$n_rows)) NA_integer_ else object$settings$n_rows
}

as_tidy <- function(table) {
  if (requireNamespace("tibble", quietly = TRUE)) tibble::as_tibble(table) else table
}

terms_at <- function(fit, s) {
  terms <- fit$terms[[row_at(fit, s)]]
  if (is.null(terms)) fail("This f is not linear, so it has no coefficients. Use dpm_explain().")
  terms
}

is_intercept <- function(terms) {
  is.na(terms$standardized)
}

# The terms that f uses, the strongest first.
used_terms <- function(terms) {
  terms <- terms[!is_intercept(terms) & terms$estimate != 0, ]
  if (!is.null(terms$class)) terms$label <- paste0(terms$class, ": ", terms$label, recycle0 = TRUE)
  terms[order(-abs(terms$standardized)), ]
}
