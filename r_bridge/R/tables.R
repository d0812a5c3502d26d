# Any rectangular object as a data frame of plain columns, under the names that it came with.

new_table <- function(columns, n_rows, row_names = NULL) {
  if (is.null(row_names)) {
    row_names <- .set_row_names(n_rows)
  } else {
    row_names <- make.unique(replace(as.character(row_names), is.na(row_names), "NA"))
  }
  structure(columns, names = as.character(names(columns)), row.names = row_names,
    class = "data.frame"
  )
}

# NULL where the rows are only numbered.
own_row_names <- function(x) {
  if (is.data.frame(x) && .row_names_info(x) < 0) NULL else rownames(x)
}

as_table <- function(x, name = "x") {
  if (inherits(x, "Matrix")) x <- as.matrix(x)
  if (is.atomic(x) && length(x) && length(dim(x)) < 2) {
    return(new_table(plain_columns(x, "V1"), length(x), names(x)))
  }
  if (!is.data.frame(x) && !is.matrix(x)) refuse_as_table(x, name)
  if (is.data.frame(x) && name == "newdata") x <- without_odd_columns(x)
  new_table(spread(x, ""), nrow(x), own_row_names(x))
}

refuse_as_table <- function(x, name) {
  way_out <- if (all(c("assays", "colData") %in% names(attributes(x)))) {
    paste(
      " A SummarizedExperiment x becomes one, with a row for each sample, by:",
      "cbind(as.data.frame(colData(x)), t(as.matrix(assay(x))))"
    )
  }
  fail(name, " must be a matrix or a data frame, and is of class ", quoted(class(x)), ".", way_out)
}

# New rows may bring any other columns. If the model needs one of these, it says that it is absent.
without_odd_columns <- function(x) {
  is_odd <- function(column) {
    is.complex(column) || is.raw(column) || length(dim(column)) > 2 ||
      (is.list(column) && !is.data.frame(column) && !inherits(column, "POSIXlt"))
  }
  new_table(Filter(Negate(is_odd), as.list(x)), nrow(x), own_row_names(x))
}

spread <- function(x, prefix) {
  labels <- if (is.null(colnames(x))) character(ncol(x)) else colnames(x)
  unnamed <- is.na(labels) | labels == ""
  labels[unnamed] <- paste0(if (prefix == "") "V", which(unnamed))
  if (is.data.frame(x)) {
    columns <- unname(as.list(x))
  } else {
    x <- unclass(if (isS4(x)) x@.Data else x)
    columns <- lapply(seq_len(ncol(x)), function(j) x[, j])
  }
  do.call(c, c(list(list()), Map(plain_columns, columns, paste0(prefix, labels, recycle0 = TRUE))))
}

plain_columns <- function(column, name) {
  if (length(dim(column)) == 2) {
    columns <- spread(column, paste0(name, "."))
    # scale() turns a column into a matrix of one.
    return(if (length(columns) == 1) stats::setNames(columns, name) else columns)
  }
  if (is.complex(column) || is.raw(column) || length(dim(column)) > 2) {
    fail("Column '", name, "' is not numbers, text, logicals, dates or a factor. Convert it.")
  }
  stats::setNames(list(plain_vector(column)), name)
}

# Durations as days. lubridate's year has 365.25 days, and its month a twelfth of that.
in_days <- function(x) {
  if (inherits(x, "difftime")) return(as.double(x, units = "days"))
  if (!any(class(x) %in% c("Period", "Duration", "Interval", "ITime"))) return(x)
  slots <- attributes(x)
  attributes(x) <- NULL
  seconds <- c(year = 31557600, month = 2629800, day = 86400, hour = 3600, minute = 60)
  for (unit in intersect(names(seconds), names(slots))) x <- x + slots[[unit]] * seconds[[unit]]
  x / 86400
}

plain_vector <- function(column) {
  column <- apply_labels(in_days(column))
  if (inherits(column, "POSIXlt")) column <- as.POSIXct(column)
  if (inherits(column, "integer64")) column <- as.double(column)
  if (inherits(column, c("factor", "Date", "POSIXct"))) return(unname(column))
  attributes(column) <- NULL
  column
}

as_matrix <- function(table, row_names = own_row_names(table)) {
  values <- as.double(unlist(table, use.names = FALSE))
  matrix(values, nrow(table), dimnames = list(row_names, names(table)))
}
