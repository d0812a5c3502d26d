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
#' @param conf.int,conf.level Add `conf.low` and `conf.high`. Only kept columns have an interval, as
#'   in [confint.dpm()], and the others get `NA`. It belongs to the column's adjusted effect, which
#'   then takes the place of f's coefficient in `estimate`. `estimate_of` says which of the two a
#'   row has, and `f_estimate` is always f's.
#' @param exponentiate Give odds, rate or hazard ratios: the exponentials of the estimates, of
#'   `standardized` and of the interval. A level's ratio is against the levels whose coefficient is
#'   0. A numeric outcome has no ratio unless it is a log, and gets a warning.
#' @param row.names,stringsAsFactors As for [data.frame()].
#' @param optional Has no effect, since the columns' names are all syntactic.
#' @param ... Not used. Any argument here gets a warning or, from `coef()`, an error.
#' @return `coef()`: a named vector, with the intercept first and zeros included. For
#'   several classes, a matrix with a column for each.
#'
#'   `tidy()`: a row for each of those, with the `term`, a short `label` for a taxon, the
#'   `estimate`, the same per standard deviation (`standardized`) and, for a transect, the share of
#'   folds that `selected` the term, and its `stability` across halves of the rows. With
#'   `conf.int` or `exponentiate`, several classes are each compared with the first. broom's
#'   `std.error`, `statistic` and `p.value` belong to a kept column's adjusted effect, so they need
#'   `conf.int = TRUE`. They are `NA` for a term that the data chose, and where the interval is a
#'   profile likelihood's. With several classes, broom's `y.level` repeats `class`.
#'
#'   `glance()`: one row, with the point's penalties and, for a transect, its held-out scores.
#'
#'   `as.data.frame()`: for a transect, a row for each point; otherwise as `tidy()`.
#' @examples
#' fit <- dpm(mpg ~ ., mtcars, equation = TRUE)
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
tidy.dpm <- function(x, s = "balance", conf.int = FALSE, conf.level = 0.95, exponentiate = FALSE,
                     ...) {
  warn_of_dots("tidy", ...)
  check_flag(conf.int, "conf.int")
  check_flag(exponentiate, "exponentiate")
  terms <- terms_at(x, s)
  terms$label <- for_console(terms$label)
  if (conf.int || exponentiate) terms <- against_first_class(terms)
  terms[c("std.error", "statistic", "p.value")] <- list(rep(NA_real_, nrow(terms)))
  if (conf.int) {
    # broom.helpers, and so gtsummary, gives up on a tidier that leaves an argument unread.
    check_level(conf.level, "conf.level")
    terms <- with_tests(with_intervals(terms, effects_at(x, conf.level)), x)
  } else if (!identical(conf.level, 0.95)) {
    warn("tidy() ignores conf.level without conf.int = TRUE.")
  }
  terms$y.level <- terms[["class"]]
  as_tidy(if (exponentiate) as_ratios(terms, x) else terms)
}

#' @rdname coef.dpm
#' @exportS3Method generics::glance
glance.dpm <- function(x, s = "balance", ...) {
  warn_of_dots("glance", ...)
  row <- row_at(x, s)
  point <- if (is.null(x$table)) x[c("lambda_f", "lambda_g", "n_iter")] else x$table[row, ]
  as_tidy(new_table(c(point, nobs = nobs.dpm(x)), 1))
}

#' @rdname coef.dpm
#' @export
as.data.frame.dpm <- function(x, row.names = NULL, optional = FALSE, ...,
                              stringsAsFactors = FALSE) {
  warn_of_dots("as.data.frame", ...)
  table <- if (is.null(x$table)) terms_at(x, "balance") else x$table
  if (!is.null(row.names)) {
    if (length(row.names) != nrow(table)) fail("row.names needs ", nrow(table), " names.")
    rownames(table) <- row.names
  }
  is_text <- vapply(table, is.character, TRUE) & check_flag(stringsAsFactors, "stringsAsFactors")
  table[is_text] <- lapply(table[is_text], factor)
  table
}

# nolint end

#' @export
nobs.dpm <- function(object, ...) {
  warn_of_dots("nobs", ...)
  if (is.null(object$settings$n_rows)) NA_integer_ else object$settings$n_rows
}

# One class's coefficient is no log odds ratio. Its difference from another's is.
against_first_class <- function(terms) {
  if (is.null(terms$class)) return(terms)
  first <- terms[terms$class == terms$class[1], ]
  rest <- terms[terms$class != terms$class[1], ]
  sizes <- c("estimate", "standardized")
  rest[sizes] <- rest[sizes] - first[match(rest$term, first$term), sizes]
  new_table(as.list(rest), nrow(rest))
}

as_ratios <- function(terms, fit) {
  outcome <- fit$settings$outcome
  if (link_of(fit) == "identity" && !startsWith(outcome, "log(")) {
    warn(
      "The coefficients for '", outcome, "' are differences, so their exponentials are no ratios ",
      "unless it is a natural log. Otherwise leave out exponentiate."
    )
  }
  logs <- c("estimate", "conf.low", "conf.high", "f_estimate", "standardized")
  logs <- intersect(logs, names(terms))
  terms[logs] <- exp(terms[logs])
  terms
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
