# Value labels and declared missing values, as haven keeps them. _columns/labels.py is the twin.

# What haven or Hmisc call each column. log(x) keeps the label of x, so a formula's are looked up
# by name in the data.
column_labels <- function(inputs, columns, is_computed) {
  columns <- as.list(columns)
  if (!is_computed) columns[[inputs$outcome]] <- inputs$y
  used <- columns[intersect(names(columns), c(names(inputs$x), inputs$outcome))]
  Filter(is_string, lapply(used, attr, "label", exact = TRUE))
}

# A factor that remembers the number behind each level, so that as an outcome it stays a number.
with_codes <- function(x, codes) {
  if (is.null(codes)) return(x)
  structure(x, codes = stats::setNames(codes, levels(x)), class = c("dpm_labelled", "factor"))
}

#' @export
`[.dpm_labelled` <- function(x, ...) {
  kept <- NextMethod()
  with_codes(kept, attr(x, "codes")[levels(kept)])
}

# NULL also where the levels have been changed since.
codes_of <- function(x) {
  codes <- attr(x, "codes")
  if (is.factor(x) && !is.null(codes) && all(levels(x) %in% names(codes))) unname(codes[levels(x)])
}

unlabelled <- function(x) {
  if (is.null(codes_of(x))) x else codes_of(x)[as.integer(x)]
}

without_declared_missing <- function(x) {
  about <- attributes(x)
  range <- about[["na_range"]]
  if (is.null(about[["na_values"]]) && is.null(range)) return(x)
  attributes(x) <- NULL
  x[x %in% about[["na_values"]]] <- NA
  if (length(range) == 2) x[which(x >= range[1] & x <= range[2])] <- NA
  attributes(x) <- about
  x
}

# A factor if every value has a label. Labels for just the ends of a scale leave it a number.
apply_labels <- function(x) {
  labels <- attr(x, "labels", exact = TRUE)
  if (is.factor(x) || !is.null(dim(x))) return(x)
  x <- without_declared_missing(x)
  if (is.null(names(labels))) return(x)
  attributes(x) <- NULL
  codes <- sort(unique(x[!x %in% ""]), method = "radix")
  if (!length(codes) || !all(codes %in% labels)) return(x)
  text <- trimws(names(labels))
  shared <- text %in% text[duplicated(text)]
  if (is.numeric(x)) text[shared] <- paste0(text, " (", labels, ")")[shared]
  x <- factor(match(x, codes), seq_along(codes), text[match(codes, labels)])
  with_codes(x, if (is.numeric(codes)) as.double(codes))
}

# An outcome with its labels, where it is fitted as their codes although no family was named.
labels_of_numbers <- function(y, family) {
  if (NCOL(y) != 1 || !isTRUE(pmatch(family, "auto") == 1)) return(NULL)
  y <- apply_labels(y)
  if (length(unique(y[!is.na(y)])) > 2 && !is.null(codes_of(y))) y
}
