# A formula as a table of columns, and the design that rebuilds those columns for new rows.
#
# A main effect keeps its column whole, so that trees see a factor and a missing value for what
# they are. Interactions are model.matrix()'s columns.

learn_design <- function(formula, data, set_aside = NULL) {
  if (length(formula) != 3) fail("The formula needs an outcome on its left, as in y ~ .")
  # The dot must not bring the exposure or the strata back as predictors.
  parts <- as.list(attr(in_formula(stats::terms(formula, allowDotAsName = TRUE)), "variables"))[-1]
  is_offset <- vapply(parts, function(x) is.call(x) && identical(x[[1]], quote(offset)), NA)
  is_strata <- vapply(parts, is_strata_call, NA)
  set_aside <- c(set_aside, unlist(lapply(parts[is_offset | is_strata], all.vars)))
  named <- unlist(lapply(parts[!is_offset & !is_strata], all.vars))
  in_dot <- if (!is.null(data) && "." %in% all.vars(formula)) {
    data[setdiff(names(data), c("", NA, setdiff(set_aside, named)))]
  }
  whole <- in_formula(stats::terms(formula, data = in_dot, simplify = TRUE))
  terms <- without_strata(whole)
  refuse_specials(attr(terms, "term.labels"))
  if (!attr(terms, "intercept")) fail("f always has an intercept. Remove the - 1 or + 0.")
  # Simplifying drops what `- id` took away, so that new rows need not have it.
  frame <- model_frame(stats::formula(terms), data)
  terms <- stats::delete.response(attr(frame, "terms"))
  variables <- intersect(all.vars(terms), names(data))
  design <- list(terms = terms, outcome = formula[[2]], variables = variables)
  design$formula <- stats::formula(whole)
  if (any(is_strata)) {
    design$strata <- strata_parts(parts[is_strata])
    design$strata_variables <- intersect(unlist(lapply(design$strata, all.vars)), names(data))
  }
  if (any(attr(terms, "order") > 1)) {
    design$levels <- stats::.getXlevels(terms, frame)
    design$contrasts <- attr(in_formula(stats::model.matrix(terms, frame)), "contrasts")
  }
  list(
    x = design_table(design, frame[-1]), y = with_strata(frame[[1]], strata_in(design, data)),
    outcome = names(frame)[1], design = design, offset = stats::model.offset(frame)
  )
}

refuse_specials <- function(labels) {
  special <- grep("(^|:)(strata|cluster|frailty|tt)\\(", labels, value = TRUE)
  if (length(special)) {
    fail(
      special[1], " is not supported. Give clusters as groups, strata() by itself, and other ",
      "columns as terms."
    )
  }
  if (any(grepl("^[01] (\\+ .+ )?\\|\\|? ", labels))) {
    fail("Random effects such as (1 | site) are not supported. Give site as groups, or as a term.")
  }
}

# With `partly`, terms whose variables are absent are left out, for a model that may not need them.
apply_design <- function(design, newdata, partly = FALSE) {
  if (!is.data.frame(newdata)) newdata <- as_table(newdata, "newdata")
  # model.frame() would silently take a variable of the same name from the workspace.
  absent <- setdiff(design$variables, names(newdata))
  if (length(absent) && !partly) {
    fail("newdata lacks columns that the formula needs: ", quoted(absent), ". Add or rename them.")
  }
  variables <- as.list(attr(design$terms, "variables"))[-1]
  is_absent <- vapply(variables, function(variable) any(all.vars(variable) %in% absent), NA)
  frame <- model_frame(with_blanks(design$terms, variables, is_absent, nrow(newdata)), newdata)
  if (nrow(frame) != nrow(newdata)) {
    fail("The formula's variables are not in newdata. Fit it as y ~ x with data, not as d$y ~ d$x.")
  }
  offset <- if (!any(is_absent[attr(design$terms, "offset")])) stats::model.offset(frame)
  structure(design_table(design, frame, is_absent), offset = offset)
}

# Dropping a term would change how model.matrix() codes the others, so its variables become NA.
with_blanks <- function(terms, variables, is_absent, n_rows) {
  for (j in which(is_absent)) {
    was_logical <- attr(terms, "dataClasses")[deparse1(variables[[j]])] %in% "logical"
    attr(terms, "predvars")[[j + 1]] <- rep(if (was_logical) NA else NA_real_, n_rows)
  }
  terms
}

model_frame <- function(formula, data) {
  if (!is.null(data)) {
    used <- as.list(data)[intersect(names(data), all.vars(formula))]
    # Arithmetic on a labelled outcome is arithmetic on its numbers.
    in_sum <- if (length(formula) == 3 && is.call(formula[[2]])) all.vars(formula[[2]])
    for (name in intersect(in_sum, names(used))) used[[name]] <- unlabelled(used[[name]])
    data <- new_table(lapply(used, without_declared_missing), nrow(data), own_row_names(data))
  }
  frame <- in_formula(stats::model.frame(formula, data, na.action = stats::na.pass))
  variables <- as.list(attr(attr(frame, "terms"), "variables"))[-1]
  for (j in seq_along(variables)) {
    # log(x) keeps the labels of x, which no longer apply.
    if (is.call(variables[[j]])) attr(frame[[j]], "labels") <- NULL
    # model.matrix() would see only the seconds of a lubridate period, and not its days.
    if (isS4(frame[[j]])) frame[[j]] <- in_days(frame[[j]])
    frame[[j]] <- apply_labels(frame[[j]])
  }
  numbered <- identical(rownames(frame), as.character(seq_len(nrow(frame))))
  if (numbered) rownames(frame) <- NULL
  frame
}

in_formula <- function(step) {
  tryCatch(step, error = function(error) fail("In the formula: ", conditionMessage(error)))
}

design_table <- function(design, frame, is_absent = FALSE) {
  order <- attr(design$terms, "order")
  if (!length(order)) return(new_table(list(), nrow(frame), own_row_names(frame)))
  factors <- attr(design$terms, "factors")
  is_main <- rowSums(factors[, order == 1, drop = FALSE]) > 0
  columns <- spread(frame[is_main & !is_absent], "")
  products <- which(order > 1 & colSums(factors * is_absent) == 0)
  if (length(products)) columns <- c(columns, interactions(design, frame, products))
  new_table(columns, nrow(frame), own_row_names(frame))
}

interactions <- function(design, frame, products) {
  numbers <- setdiff(names(frame), names(design$levels))
  for (name in numbers) frame[[name]] <- unlabelled(frame[[name]])
  for (name in names(design$levels)) frame[[name]] <- factor(frame[[name]], design$levels[[name]])
  # A column of nothing but NA is logical, whatever it was in training.
  was_numeric <- attr(design$terms, "dataClasses")[names(frame)] == "numeric"
  for (j in which(was_numeric & vapply(frame, is.logical, NA))) frame[[j]] <- as.double(frame[[j]])
  attr(frame, "terms") <- design$terms
  matrix <- in_formula(stats::model.matrix(design$terms, frame, design$contrasts))
  spread(matrix[, attr(matrix, "assign") %in% products, drop = FALSE], "")
}

#' The formula of a fit
#'
#' @param x A fit from [dpm_transect()] or [dpm()].
#' @param ... Not used. Any argument here gets a warning.
#' @param env Has no effect. [as.formula()] passes it.
#' @return The formula with its dot written out, as for [lm()]. It has the columns that were
#'   offered, and [coef()] has the terms that f took. A fit that was given no formula gets its
#'   outcome's name against its columns.
#' @examples
#' formula(dpm(log(Volume) ~ ., trees, equation = TRUE))
#' @export
formula.dpm <- function(x, ..., env = NULL) {
  warn_of_dots("formula", ...)
  design <- x[["design"]]
  if (!is.null(design$formula) && is.null(design$beside_taxa)) return(design$formula)
  terms <- if (is.null(design)) {
    if (is.null(x$settings$predictors)) fail("This fit does not name its columns. Fit it again.")
    lapply(x$settings$predictors, as.name)
  } else {
    given <- if (is.null(design$formula)) stats::formula(design$terms) else design$formula
    covariates <- if (!identical(given[[length(given)]], 1)) given[[length(given)]]
    c(if (isTRUE(design$beside_taxa)) quote(.), covariates)
  }
  home <- if (is.null(design)) globalenv() else environment(design$terms)
  stats::as.formula(call("~", outcome_of(x), Reduce(function(a, b) call("+", a, b), terms)), home)
}

# The default would hand back `model`, which here is the saved model's bytes.
#' @export
model.frame.dpm <- function(formula, ...) {
  warn_of_dots("model.frame", ...)
  fail("A fit does not keep its data. Use model.frame(formula(fit), data).")
}

# Whether the model's columns are the data's own, which is all that Python can be given.
has_plain_terms <- function(design) {
  variables <- as.list(attr(design$terms, "variables"))[-1]
  all(attr(design$terms, "order") == 1, vapply(variables, is.name, NA))
}
