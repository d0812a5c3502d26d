#' Predictions, fitted values and residuals
#'
#' @inheritParams coef.dpm
#' @param object A fit from [dpm_transect()] or [dpm()].
#' @param newdata,new_data New rows, under either name, in any form that the fit's data could have
#'   had. Columns are matched by name, or by position if they have none. Without it, the rows that
#'   were fitted.
#' @param readable Use f alone, as a model of its own. New rows then need only f's columns, and
#'   intervals and survival come from f's own errors and baseline hazard.
#' @param type `"response"` is the prediction, which for two classes is the probability of the
#'   second. `"link"` is f + g, which for two classes is the log-odds. `"class"` is the likelier
#'   class, and `"parts"` is f and g apart. For counts, the response is the expected count, and for
#'   survival the hazard ratio. `"survival"` is the chance of no event up to each of `times`.
#'
#'   As for `coxph()` with `reference = "zero"`, `"lp"` is the link and `"risk"` its exponential.
#'   With `times`, `"risk"` is the chance of the event by each, and for two classes the response.
#' @param offset For counts that were fitted with the argument `offset`, that of each new row.
#' @param interval,level For numbers and counts, `"prediction"` gives a matrix with the columns
#'   `fit`, `lwr` and `upr`: a range that holds the share `level` of new outcomes.
#' @param times,strata,start For `"survival"` and `"risk"`. A formula's `strata()` are found in
#'   `newdata`. With `start`, the chance is that of a row that had no event by then.
#' @param held_out For a transect, use each row's cross-validated prediction, averaged over the
#'   repeats. The fit to the training rows flatters the trees, and this does not.
#' @param ... Not used. Any argument here is an error, so that a misspelt one is not lost.
#' @return A vector named by row, or for `"parts"` a data frame with the columns `f` and `g`.
#'   Several classes, or times, get a column each.
#'   Residuals are the outcome, which for two classes is 0 or 1, less the response.
#' @examples
#' flowers <- droplevels(iris[51:150, ])
#' fit <- dpm(Species ~ ., flowers, equation = TRUE)
#' predict(fit, flowers[c(1, 100), ])
#' predict(fit, flowers[c(1, 100), ], type = "class")
#' predict(fit, flowers[c(1, 100), ], type = "parts")
#' predict(fit, flowers[c(1, 100), ], readable = TRUE)
#' summary(residuals(fit))
#' @export
predict.dpm <- function(object, newdata = NULL, s = "balance", type = "response", ...,
                        offset = NULL, times = NULL, interval = "none", level = 0.95,
                        strata = NULL, start = NULL, readable = FALSE, new_data = NULL) {
  check_no_dots(...)
  newdata <- either_newdata(newdata, new_data)
  type <- prediction_type(object, type, times)
  has_interval <- check_choice(interval, c("none", "prediction"), "interval") == "prediction"
  warn_of_idle(newdata, type, offset, c(times, strata, start), has_interval, level)
  if (has_interval) return(prediction_interval(object, newdata, s, level, offset, readable))
  if (type %in% c("survival", "risk")) {
    curves <- survival_curves(object, newdata, s, times, strata, start, readable)
    return(if (type == "risk") 1 - curves else curves)
  }
  found <- parts_of(object, newdata, s, readable, offset, needs_offset = type != "parts")
  as_type(object, found$parts, type, found$offset)
}

either_newdata <- function(newdata, new_data) {
  if (!is.null(newdata) && !is.null(new_data)) {
    fail("newdata and new_data are the same. Give one of them.")
  }
  if (is.null(newdata)) new_data else newdata
}

# "risk" is left only where it is the chance of the event by a time.
prediction_type <- function(fit, type, times) {
  first <- c("response", "link", "class", "parts", "survival")
  type <- check_choice(completed(type, first), c(first, "lp", "risk"), "type")
  if (type != "risk") return(if (type == "lp") "link" else type)
  if (!is_survival(fit) && length(fit$classes) != 2) {
    fail("type = \"risk\" needs two classes or a Surv() outcome. Leave type out.")
  }
  if (is_survival(fit) && !is.null(times)) "risk" else "response"
}

# f and g, with the offset that goes with them, for new rows or else for those that were fitted.
parts_of <- function(fit, newdata, s, readable, offset, needs_offset = TRUE) {
  if (is.null(newdata)) {
    parts <- stored_parts(fit, s, FALSE)
    if (check_flag(readable, "readable")) parts <- without_g(parts)
    return(list(parts = parts, offset = fit[["offset"]]))
  }
  rows <- new_rows(fit, newdata, readable)
  parts <- ask_about_rows("predict", fit, s, rows)
  list(
    parts = new_table(parts, nrow(parts), own_row_names(rows$x)),
    offset = if (needs_offset) new_offset(fit, rows, offset)
  )
}

without_g <- function(parts) {
  parts[-seq_len(ncol(parts) / 2)] <- 0
  parts
}

warn_of_idle <- function(newdata, type, offset, times, has_interval, level) {
  is_by_time <- type %in% c("survival", "risk")
  ignored <- c(
    "type with interval, which is for the response" = has_interval & type != "response",
    "level without interval = \"prediction\"" = !has_interval & !identical(level, 0.95),
    "times, strata and start without type = \"survival\"" = !is.null(times) & !is_by_time,
    "offset without newdata" = !is.null(offset) & is.null(newdata),
    "offset with this type" = !is.null(offset) & !has_interval & (type == "parts" | is_by_time)
  )
  for (what in names(which(ignored))) warn("predict() ignores ", what, ".")
}

new_offset <- function(fit, rows, offset) {
  if (is.null(offset)) offset <- c(attr(rows$x, "offset"), attr(rows$metadata, "offset"))
  if (is.null(offset)) {
    if (isTRUE(fit$settings$has_offset)) {
      fail("The model has an offset, so new rows need one. For the rate itself, give offset = 0.")
    }
  } else if (is.null(fit[["offset"]]) && !isTRUE(fit$settings$has_offset)) {
    fail("offset is for counts that were fitted with one. Leave it out.")
  } else if (!length(offset) %in% c(1, nrow(rows$x)) || !all(is.finite(offset))) {
    fail("offset must be a finite number for each new row: the log of an exposure above 0.")
  }
  offset
}

prediction_interval <- function(fit, newdata, s, level, offset, readable) {
  if (!is_scored(fit) || is.null(newdata)) {
    fail("A prediction interval needs newdata, and the held-out errors of dpm_transect().")
  }
  rows <- new_rows(fit, newdata, readable)
  offset <- unname(new_offset(fit, rows, offset))
  ends <- ask_about_rows("predict_interval", fit, s, rows, level = level, offset = offset)
  as_matrix(stats::setNames(ends, c("fit", "lwr", "upr")), rownames(rows$x))
}

#' @rdname predict.dpm
#' @export
fitted.dpm <- function(object, s = "balance", held_out = FALSE, ...) {
  check_no_dots(...)
  as_type(object, stored_parts(object, s, held_out), "response", object[["offset"]])
}

#' @rdname predict.dpm
#' @export
residuals.dpm <- function(object, s = "balance", held_out = FALSE, ...) {
  if (is_survival(object)) {
    fail("A censored time has no plain residual. Use predict() with type = \"survival\".")
  }
  fitted <- fitted.dpm(object, s, held_out, ...)
  residuals_from(object$y, fitted)
}

# Classes count from 0.
residuals_from <- function(y, fitted) {
  if (is.matrix(fitted)) (col(fitted) == y + 1) - fitted else y - fitted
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
#' fit <- dpm(mpg ~ wt + hp, mtcars, equation = TRUE)
#' dpm_explain(fit, mtcars[1:2, ])
#' @export
dpm_explain <- function(fit, newdata, s = "balance") {
  check_fit(fit)
  if (missing(newdata)) fail("Give the rows to explain as newdata. A fit does not keep its data.")
  rows <- new_rows(fit, newdata)
  lapply(ask_about_rows("explain", fit, s, rows), as_matrix, rownames(rows$x))
}

new_rows <- function(fit, newdata, readable = FALSE) {
  c(new_tables(fit, newdata, check_flag(readable, "readable")), readable = readable)
}

new_tables <- function(fit, newdata, partly) {
  designed <- function(table) apply_design(fit$design, table, partly)
  if (is_microbiome(newdata)) {
    samples <- as_microbiome(newdata)
    metadata <- if (is.null(fit$design)) as_table(samples$metadata) else designed(samples$metadata)
    return(list(x = as_table(samples$abundance), metadata = metadata, by_position = FALSE))
  }
  # x[1, ] has lost its dimensions.
  if (is.atomic(newdata) && is.null(dim(newdata)) && fit$settings$n_features > 1) {
    newdata <- t(newdata)
  }
  if (is.null(fit$design) || isTRUE(fit$design$beside_taxa)) {
    return(list(x = as_table(newdata, "newdata"), by_position = is.null(colnames(newdata))))
  }
  list(x = designed(newdata), by_position = FALSE)
}

ask_about_rows <- function(operation, fit, s, rows, ...) {
  ask(operation,
    model = fit$model, row = row_at(fit, s), x = rows$x, by_position = rows$by_position,
    metadata = rows$metadata, readable = rows$readable, ...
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

as_type <- function(fit, parts, type, offset = NULL) {
  if (type == "parts") return(parts)
  if (ncol(parts) > 2) return(by_class(fit, parts, type))
  link <- stats::setNames(parts$f + parts$g + if (is.null(offset)) 0 else offset, rownames(parts))
  if (type == "class" && is.null(fit$classes)) {
    fail("type = \"class\" needs an outcome of classes. Leave type out.")
  }
  switch(type,
    link = link,
    response = inverse_link(fit)(link),
    class = stats::setNames(fit$classes[1 + (link > 0)], names(link))
  )
}

by_class <- function(fit, parts, type) {
  of_f <- seq_along(fit$classes)
  link <- as_matrix(parts[of_f], rownames(parts)) + as_matrix(parts[-of_f])
  colnames(link) <- as.character(fit$classes)
  odds <- exp(link - apply(link, 1, max))
  switch(type,
    link = link,
    response = odds / rowSums(odds),
    class = stats::setNames(fit$classes[max.col(link, "first")], rownames(link))
  )
}

# The first release's fits do not name their link.
link_of <- function(fit) {
  c(fit$settings$link, if (!is.null(fit$classes)) "logit", "identity")[1]
}

inverse_link <- function(fit) {
  list(identity = identity, logit = stats::plogis, log = exp)[[link_of(fit)]]
}
