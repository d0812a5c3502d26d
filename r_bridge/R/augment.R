# lintr does not know the generics of a suggested package, and broom fixes `type.predict`.
# nolint start: object_name_linter.

#' Add predictions to a table
#'
#' For users of broom.
#'
#' @inheritParams predict.dpm
#' @param x A fit from [dpm_transect()] or [dpm()].
#' @param data,newdata,new_data The rows, under any one of these names. A fit does not keep its
#'   predictors, so without them the table has only the outcome of the rows that were fitted.
#' @param type.predict The scale of `.fitted`: `"response"`, `"link"`, `"lp"` or `"risk"`, as for
#'   [predict.dpm()].
#' @return The table with `.fitted`, its parts `.f` and `.g` on the link's scale and, for classes,
#'   the likeliest `.class`. If the table has the outcome, `.resid` is that less the response,
#'   except for survival. Without a table, a transect adds `.held_out`, the cross-validated twin of
#'   `.fitted`. Several classes get a column each, such as `.fitted_setosa`.
#' @examplesIf requireNamespace("broom", quietly = TRUE)
#' fit <- dpm(mpg ~ wt + hp, mtcars, equation = TRUE)
#' broom::augment(fit, mtcars[c("mpg", "wt", "hp")])
#' @exportS3Method generics::augment
augment.dpm <- function(x, data = NULL, newdata = NULL, s = "balance", type.predict = "response",
                        ..., readable = FALSE, offset = NULL, new_data = NULL) {
  check_no_dots(...)
  newdata <- either_newdata(newdata, new_data)
  # As in broom, new rows take the place of the training rows.
  if (is.null(newdata)) newdata <- data
  type <- check_choice(type.predict, c("response", "link", "lp", "risk"), "type.predict")
  type <- prediction_type(x, type, NULL)
  if (is.null(newdata) && !is.null(offset)) warn("augment() ignores offset without newdata.")
  found <- parts_of(x, newdata, s, readable, offset)
  parts <- found$parts
  on_scale <- function(type, of = parts) as_type(x, of, type, found$offset)
  half <- function(which) as_matrix(parts[(seq_along(parts) > ncol(parts) / 2) == (which == "g")])
  y <- if (is.null(newdata)) x$y else known_outcome(x, newdata)
  added <- list(
    .fitted = on_scale(type), .f = half("f"), .g = half("g"),
    .class = if (!is.null(x$classes)) on_scale("class"),
    .resid = if (!is.null(y) && !is_survival(x)) residuals_from(y, on_scale("response"))
  )
  if (is.null(newdata) && !is.null(x$held_out)) {
    held_out <- stored_parts(x, s, TRUE)
    added$.held_out <- on_scale(type, if (readable) without_g(held_out) else held_out)
  }
  columns <- if (is.null(newdata)) training_outcome(x) else given_columns(newdata, parts)
  added <- one_for_each_class(Filter(Negate(is.null), added), x$classes)
  columns[names(added)] <- added
  as_tidy(new_table(c(row_names_column(rownames(parts)), columns), nrow(parts)))
}

# nolint end

row_names_column <- function(names) {
  if (!identical(names, as.character(seq_along(names)))) list(.rownames = names)
}

given_columns <- function(newdata, parts) {
  table <- new_columns(newdata)
  if (is.data.frame(table)) return(as.list(table))
  as.list(as_table(if (is.null(dim(table)) && nrow(parts) == 1) t(table) else table, "newdata"))
}

training_outcome <- function(fit) {
  if (is_survival(fit)) {
    columns <- fit[intersect(c("start", "y", "event"), names(fit))]
    return(stats::setNames(columns, sub("^y$", "time", names(columns))))
  }
  y <- if (is.null(fit$classes)) fit$y else fit$classes[fit$y + 1]
  stats::setNames(list(y), fit$settings$outcome)
}

# As the fit keeps it, with classes from 0. NULL if the table lacks it.
known_outcome <- function(fit, newdata) {
  if (is_survival(fit) || !has_outcome(fit, new_columns(newdata))) return(NULL)
  y <- plain_columns(labelled_outcome(new_outcome(fit, newdata), fit$settings$family), "y")[[1]]
  if (is.null(fit$classes)) return(as.double(y))
  match(as.character(y), as.character(fit$classes)) - 1
}

one_for_each_class <- function(values, classes) {
  columns <- Map(function(value, name) {
    if (NCOL(value) == 1) return(stats::setNames(list(unname(drop(value))), name))
    stats::setNames(lapply(seq_along(classes), function(k) unname(value[, k])),
      paste0(name, "_", classes)
    )
  }, values, names(values))
  do.call(c, unname(columns))
}
