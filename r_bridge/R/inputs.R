# The many ways to give the data, as one table of predictors and one of values for each row.

# `per_row` holds, for groups and sample_weight, the `expression` as typed and a function for its
# `value`, because as in lm() they may name a column.
gather_inputs <- function(x, y, data, y_name, per_row, caller, family) {
  if (!is_microbiome(x) && inherits(x, "formula")) {
    if (!is.null(y) && !is.null(data)) fail("The formula names the outcome, so leave out y.")
    if (is.null(data)) data <- y
    y <- x
  } else if (is.null(data)) {
    data <- x
  } else {
    fail("data goes with a formula. Give a formula and data, or else x and y.")
  }
  if (is_microbiome(data)) data <- as_microbiome(data)
  columns <- sample_columns(data)
  found <- lapply(per_row, find_per_row, columns, caller)
  set_aside <- unlist(lapply(found, `[[`, "column"))
  inputs <- if (is_microbiome(data)) {
    microbiome_inputs(data, y)
  } else {
    table_inputs(data, y, set_aside)
  }
  if (is.null(inputs$outcome)) inputs$outcome <- if (nchar(y_name) <= 40) y_name else "y"
  inputs$labels <- column_labels(inputs, columns, is_computed = inherits(y, "formula"))
  labelled <- list(labelled = labels_of_numbers(inputs$y, family))
  if (NCOL(inputs$y) == 1) inputs$y <- labelled_outcome(inputs$y, family)
  values <- c(outcome_columns(inputs$y), labelled, lapply(found, `[[`, "value"))
  values <- with_formula_offset(values, inputs$offset)
  inputs$rows <- per_row_table(values[!vapply(values, is.null, NA)], nrow(inputs$x))
  in_use <- c(names(inputs$x), inputs$outcome, set_aside, inputs$design$variables)
  in_use <- c(in_use, inputs$design$strata_variables)
  inputs$unused <- unused_columns(columns, in_use, nrow(inputs$x))
  inputs
}

sample_columns <- function(data) {
  if (is_microbiome(data)) data$metadata else if (is.data.frame(data)) data
}

with_formula_offset <- function(values, offset) {
  if (is.null(offset)) return(values)
  if (!is.null(values$offset)) fail("Give the offset once: in the formula, or as offset.")
  values$offset <- offset
  values
}

# The columns that play no role, where repeated subjects may show. Any odd one is passed over.
unused_columns <- function(columns, in_use, n_rows) {
  is_plain <- function(x) {
    typeof(x) %in% c("logical", "integer", "double", "character") && is.null(dim(x)) &&
      length(x) == n_rows && all(validEnc(as.character(if (is.character(x)) x else levels(x))))
  }
  columns <- as.list(columns)
  labels <- as.character(names(columns))
  columns <- columns[!labels %in% c(in_use, "", NA) & !duplicated(labels) & validEnc(labels)]
  columns <- lapply(Filter(is_plain, columns), function(x) {
    tryCatch(plain_vector(x), error = function(error) NULL)
  })
  columns <- Filter(Negate(is.null), columns)
  if (length(columns)) new_table(columns, n_rows)
}

table_inputs <- function(data, y, set_aside) {
  if (inherits(y, "formula")) {
    if (!is.null(data) && !is.data.frame(data)) {
      data <- if (is.list(data)) as.data.frame(lapply(data, I)) else as_table(data, "data")
    }
    inputs <- learn_design(y, if (!is.null(data)) as.data.frame(data), set_aside)
    if (!ncol(inputs$x)) fail("The formula has no predictors. Name some, or write y ~ .")
    return(inputs)
  }
  if (is.null(y)) fail("The outcome is missing. Give y, or a formula such as y ~ . with data.")
  x <- as_table(data)
  inputs <- outcome_in(x, y)
  kept <- !names(x) %in% c(inputs$outcome, set_aside)
  inputs$x <- new_table(as.list(x)[kept], nrow(x), own_row_names(x))
  inputs
}

outcome_in <- function(table, y) {
  if (is_string(y)) list(y = column_of(table, y, "y"), outcome = y) else list(y = y)
}

column_of <- function(table, name, argument) {
  if (!name %in% names(table)) {
    fail(argument, ": there is no column '", name, "'. Choose from ", quoted(names(table), 12), ".")
  }
  table[[name]]
}

find_per_row <- function(given, columns, caller) {
  if (any(all.vars(given$expression) %in% names(columns))) {
    value <- eval(given$expression, as.list(columns), caller)
    return(list(value = value, column = if (is.name(given$expression)) all.vars(given$expression)))
  }
  value <- given$value()
  if (is_string(value) && !is.null(columns)) {
    return(list(value = column_of(columns, value, "groups or weights"), column = value))
  }
  list(value = value)
}

per_row_table <- function(values, n_rows) {
  for (name in names(values)) {
    if (NCOL(values[[name]]) != 1) fail(name, " must have one column, not ", NCOL(values[[name]]))
    values[[name]] <- plain_columns(values[[name]], name)[[1]]
    if (name == "sample_weight") values[[name]] <- unlabelled(values[[name]])
    n <- length(values[[name]])
    if (n != n_rows) {
      fail("x has ", n_rows, " rows but ", name, " has ", n, " values. Give one for each row.")
    }
  }
  new_table(values, n_rows)
}

# Two labels are classes, and a labelled scale is its numbers.
labelled_outcome <- function(y, family) {
  y <- apply_labels(y)
  is_numeric <- length(unique(y[!is.na(y)])) != 2 || isTRUE(pmatch(family, "gaussian") == 1)
  if (is_numeric && !isTRUE(pmatch(family, "multinomial") == 1)) unlabelled(y) else y
}

# The weights go by glm()'s name or by Python's.
given_weights <- function(frame) {
  typed <- list(
    weights = substitute(weights, frame), sample_weight = substitute(sample_weight, frame)
  )
  given <- names(Filter(Negate(is.null), typed))
  if (length(given) == 2) fail("weights and sample_weight are the same. Give one of them.")
  name <- c(given, "weights")[1]
  list(expression = typed[[name]], value = function() get(name, frame))
}

outcome_columns <- function(y) {
  if (inherits(y, "Surv")) survival_columns(y) else list(y = as_outcome(y))
}

# Classes travel as a factor, so that the modelled class is the one that glm() would model.
as_outcome <- function(y) {
  if (NCOL(y) != 1) fail("The outcome has ", NCOL(y), " columns, and must have one.")
  y <- plain_columns(y, "y")[[1]]
  if (!is.factor(y) && !is.character(y) && !is.logical(y)) return(y)
  y[trimws(y) %in% ""] <- NA
  classes <- factor(y)
  if (is.factor(y) || nlevels(classes) == 2) classes else y
}
