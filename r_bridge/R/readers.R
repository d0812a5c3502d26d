#' Read a table
#'
#' Reads CSV, TSV, Excel, Parquet, RDS, RData, and the files of SPSS, Stata and SAS, compressed or
#' not. What is left at `NULL` is detected.
#'
#' @param path The file.
#' @param sep The separator of a text file: one character, `"tab"` or `"space"`.
#' @param decimal `"."` or `","`.
#' @param encoding The encoding of a text file, such as `"cp1250"`.
#' @param header_row The row that has the column names.
#' @param na Further spellings of a missing value, such as `"n.d."` or `-999`.
#' @param sheet A workbook's sheet, or a table in an RData or SAS transport file, by name or number.
#' @param text_columns The names of columns to keep as text.
#' @param categorical The names of columns to make factors.
#' @param date_order `"dmy"`, `"mdy"` or `"ymd"`, for dates such as 01/02/2024.
#' @param below_limit What a cell such as `<0.5` becomes: `"half"` its limit, the limit over
#'   `"sqrt2"`, the `"limit"` itself, or `"zero"`. A cell such as `>100` then becomes its limit.
#' @param where The rows to keep, as `"PARAMCD=OS"` or `c(PARAMCD = "OS")`. A row must have one of
#'   the given values in every column that is named.
#' @return A data frame. Dates are text such as `"2024-12-31"`, which a fit takes as dates. A column
#'   whose values all have labels is a factor, which as an outcome counts as its numbers.
#' @seealso [dpm_read_abundance()]
#' @examples
#' path <- tempfile(fileext = ".csv")
#' writeLines(c("dose;response", "0,5;1,25", "1,5;n.d."), path)
#' dpm_read_table(path, na = "n.d.")
#' @export
dpm_read_table <- function(path, sep = NULL, decimal = NULL, encoding = NULL, header_row = NULL,
                           na = NULL, sheet = NULL, text_columns = NULL, categorical = NULL,
                           date_order = NULL, below_limit = NULL, where = NULL) {
  ask("read_table",
    path = check_path(path), sep = sep, decimal = decimal, encoding = encoding,
    header_row = header_row, na = as.list(unname(na)), sheet = sheet,
    text_columns = as.list(unname(text_columns)), categorical = as.list(unname(categorical)),
    date_order = date_order, below_limit = below_limit, where = row_conditions(where)
  )
}

row_conditions <- function(where) {
  columns <- if (is.null(names(where))) character(length(where)) else names(where)
  prefixes <- rep(ifelse(columns == "", "", paste0(columns, "=")), lengths(where))
  as.list(paste0(prefixes, unlist(lapply(where, as.character))))
}

check_reading <- function(...) {
  known <- names(formals(dpm_read_table))[-1]
  if (sum(...names() %in% known) < ...length()) {
    fail("The settings for reading a file are given by name: ", quoted(known, 10), ".")
  }
}
