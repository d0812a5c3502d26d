# Survival outcomes: Surv() with or without starts, and strata() in a formula.

survival_columns <- function(y) {
  type <- attr(y, "type")
  if (!type %in% c("right", "counting")) {
    fail(
      "Only right-censored times are supported, as Surv(time, status) or ",
      "Surv(start, stop, status), and this is of type '", type, "'. ",
      "Name the event, as in Surv(time, status == 2)."
    )
  }
  # glmnet's stratifySurv() keeps the strata with the outcome.
  strata <- attr(y, "strata")
  y <- unclass(y)
  list(
    y = y[, ncol(y) - 1], event = y[, ncol(y)], start = if (type == "counting") y[, 1],
    strata = strata
  )
}

is_strata_call <- function(x) {
  is.call(x) && deparse1(x[[1]]) %in% c("strata", "survival::strata")
}

# What stands inside strata(), without its options.
strata_parts <- function(calls) {
  parts <- unlist(lapply(calls, function(call) as.list(call)[-1]))
  if (is.null(names(parts))) parts else parts[!names(parts) %in% c("na.group", "shortlabel", "sep")]
}

without_strata <- function(terms) {
  labels <- attr(terms, "term.labels")
  is_strata <- vapply(labels, function(label) is_strata_call(str2lang(label)), NA)
  formula <- stats::formula(terms)
  for (label in labels[is_strata]) formula[[3]] <- call("-", formula[[3]], str2lang(label))
  if (any(is_strata)) stats::terms(formula, simplify = TRUE) else terms
}

# strata() itself pads its labels to the longest in the data, so new rows would spell them anew.
strata_in <- function(design, data) {
  if (is.null(design$strata)) return(NULL)
  absent <- setdiff(design$strata_variables, names(data))
  if (length(absent)) {
    fail("newdata lacks columns that strata() needs: ", quoted(absent), ". Add or rename them.")
  }
  columns <- lapply(design$strata, function(part) {
    plain_vector(in_formula(eval(part, as.list(data), environment(design$terms))))
  })
  if (length(columns) == 1) return(columns[[1]])
  labels <- do.call(paste, c(unname(columns), sep = ", "))
  replace(labels, Reduce(`|`, lapply(columns, is.na)), NA)
}

with_strata <- function(y, strata) {
  if (is.null(strata)) return(y)
  if (!inherits(y, "Surv")) fail("strata() needs a Surv() outcome. Give that column as a term.")
  structure(y, strata = strata)
}

is_survival <- function(fit) {
  identical(fit$settings$family, "cox")
}

survival_curves <- function(fit, newdata, s, times, strata, start, readable) {
  if (!is_survival(fit)) fail("type = \"survival\" needs a Surv() outcome.")
  if (is.null(newdata) || is.null(times)) fail("A chance by a time needs newdata and times.")
  rows <- new_rows(fit, newdata, readable)
  curves <- ask_about_rows("predict_survival", fit, s, rows,
    times = as.list(unname(times)), beside = beside_rows(fit, newdata, nrow(rows$x), strata, start)
  )
  as_matrix(stats::setNames(curves, times), rownames(rows$x))
}

# The stratum and the start of each new row, where there are any.
beside_rows <- function(fit, newdata, n_rows, strata, start = NULL) {
  if (is.null(strata)) strata <- strata_in(fit$design, new_columns(newdata))
  beside <- lapply(Filter(Negate(is.null), list(strata = strata, start = start)), function(x) {
    if (length(x) == 1) rep(x, n_rows) else x
  })
  per_row_table(beside, n_rows)
}

new_columns <- function(newdata) {
  if (is_microbiome(newdata)) as_microbiome(newdata)$metadata else newdata
}
