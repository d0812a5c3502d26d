#' Predictions, fitted values and residuals
#'
#' @inheritParams coef.dpm
#' @param object A fit from [dpm_transect()] or [dpm()].
#' @param newdata New rows, in any form that the fit's data could have had. Columns are matched by
#'   name, or by position if they have none. Without it, the rows that were fitted.
#' @param type `"response"` is the prediction, which for two classes is the probability of the
#'   second. `"link"` is f + g, which for two classes is the log-odds. `"class"` is the likelier
#'   class, and `"parts"` is f and g apart.
#' @param held_out For a transect, use each row's cross-validated prediction, averaged over the
#'   repeats. The fit to the training rows flatters the trees, and this does not.
#' @param ... Not used.
#' @return A vector named by row, or for `"parts"` a data frame with the columns `f` and `g`.
#'   Residuals are the outcome, which for two classes is 0 or 1, less the response.
#' @examples
#' flowers <- droplevels(iris[51:150, ])
#' fit <- dpm(Species ~ ., flowers, lambda_f = 0.05)
#' predict(fit, flowers[c(1, 100), ])
#' predict(fit, flowers[c(1, 100), ], type = "class")
#' predict(fit, flowers[c(1, 100), ], type = "parts")
#' summary(residuals(fit))
#' @export
predict.dpm <- function(object, newdata = NULL, s = "balance", type = "response", ...) {
  check_no_dots(...)
  type <- check_choice(type, c("response", "link", "class", "parts"), "type")
  if (is.null(newdata)) return(as_type(object, stored_parts(object, s, FALSE), type))
  rows <- new_rows(object, newdata)
  parts <- ask_about_rows("predict", object, s, rows)
  as_type(object, new_table(parts, nrow(parts), own_row_names(rows$x)), type)
}

#' @rdname predict.dpm
#' @export
fitted.dpm <- function(object, s = "balance", held_out = FALSE, ...) {
  check_no_dots(...)
  as_type(object, stored_parts(object, s, held_out), "response")
}

#' @rdname predict.dpm
#' @export
residuals.dpm <- function(object, s = "balance", held_out = FALSE, ...) {
  object$y - fitted.dpm(object, s, held_out, ...)
}

#' Each column's contribution to each prediction
#'
#' For trees, the contributions are xgboost's SHAP values.
#'
#' @inheritParams predict.dpm
#' @param fit A fit from [dpm_transect()] or [dpm()].
#' @param newdata The rows to explain, as for [predict.dpm()].
#' @return A list of two matrices, `f` and `g`. Each has a row for each row of `newdata`, a column
#'   `(baseline)`, and a column for each predictor. A row of the two sums to f + g.
#' @examples
#' fit <- dpm(mpg ~ wt + hp, mtcars)
#' dpm_explain(fit, mtcars[1:2, ])
#' @export
dpm_explain <- function(fit, newdata, s = "balance") {
  check_fit(fit)
  if (missing(newdata)) fail("Give the rows to explain as newdata. A fit does not keep its data.")
  rows <- new_rows(fit, newdata)
  lapply(ask_about_rows("explain", fit, s, rows), as_matrix, rownames(rows$x))
}

new_rows <- function(fit, newdata) {
  if (is_microbiome(newdata)) {
    samples <- as_microbiome(newdata)
    metadata <- samples$metadata
    metadata <- if (is.null(fit$design)) as_table(metadata) else apply_design(fit$design, metadata)
    return(list(x = as_table(samples$abundance), metadata = metadata, by_position = FALSE))
  }
  # x[1, ] has lost its dimensions.
  if (is.atomic(newdata) && is.null(dim(newdata)) && fit$settings$n_features > 1) {
    newdata <- t(newdata)
  }
  if (is.null(fit$design) || isTRUE(fit$design$beside_taxa)) {
    return(list(x = as_table(newdata, "newdata"), by_position = is.null(colnames(newdata))))
  }
  list(x = apply_design(fit$design, newdata), by_position = FALSE)
}

ask_about_rows <- function(operation, fit, s, rows) {
  ask(operation,
    model = fit$model, row = row_at(fit, s), x = rows$x, by_position = rows$by_position,
    metadata = rows$metadata
  )
}

stored_parts <- function(fit, s, held_out) {
  if (check_flag(held_out, "held_out") && is.null(fit$held_out)) {
    fail("Only dpm_transect() cross-validates, so this fit has no held-out predictions.")
  }
  parts <- fit[[if (held_out) "held_out" else "training"]][[row_at(fit, s)]]
  if (is.null(parts)) {
    fail(
      "A fit from a .dpm file or from Python has no fitted values. Use predict() with newdata",
      if (!is.null(fit$held_out)) ", or held_out = TRUE", "."
    )
  }
  new_table(parts, nrow(parts), fit$row_names)
}

as_type <- function(fit, parts, type) {
  if (type == "parts") return(parts)
  link <- stats::setNames(parts$f + parts$g, rownames(parts))
  if (type == "class" && is.null(fit$classes)) {
    fail("type = \"class\" needs an outcome of classes. Leave type out.")
  }
  switch(type,
    link = link,
    response = inverse_link(fit)(link),
    class = stats::setNames(fit$classes[1 + (link > 0)], names(link))
  )
}

inverse_link <- function(fit) {
  # The first release's fits do not name their link.
  name <- c(fit$settings$link, if (!is.null(fit$classes)) "logit", "identity")[1]
  list(identity = identity, logit = stats::plogis)[[name]]
}
