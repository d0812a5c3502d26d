#' Read a table or a microbiome file
#'
#' `dpm_read_table()` reads CSV, TSV, Excel, Parquet, RDS and RData, compressed or not.
#' `dpm_read_abundance()` reads an OTU table, a BIOM file, a QIIME 2 `.qza` or a MetaPhlAn table.
#' `dpm_read_microbiome()` also joins it to the samples' metadata, by name. What is left at `NULL`
#' is detected.
#'
#' @param path The file.
#' @param sep The separator of a text file: one character, `"tab"` or `"space"`.
#' @param decimal `"."` or `","`.
#' @param encoding The encoding of a text file, such as `"cp1250"`.
#' @param header_row The row that has the column names.
#' @param na Further spellings of a missing value, such as `"n.d."` or `-999`.
#' @param sheet A workbook's sheet or an RData file's object, by name or number.
#' @param text_columns The names of columns to keep as text.
#' @param taxonomy The lineages of the OTUs, as a file or a data frame.
#' @param samples `"rows"` or `"columns"`: where the file has its samples.
#' @param metadata The samples' metadata, as a file or a data frame.
#' @param id_column The metadata's column of sample names.
#' @param ... The settings of `dpm_read_table()`. For `dpm_read_microbiome()`, they apply to the
#'   metadata.
#' @return `dpm_read_table()`: a data frame. `dpm_read_abundance()`: a matrix with a row for each
#'   sample, and columns named by lineage. `dpm_read_microbiome()`: a list of `abundance` and
#'   `metadata`, which [dpm_transect()] takes as it does a phyloseq object.
#' @examples
#' path <- tempfile(fileext = ".csv")
#' writeLines(c("dose;response", "0,5;1,25", "1,5;n.d."), path)
#' dpm_read_table(path, na = "n.d.")
#'
#' writeLines(c("#OTU ID\ts1\ts2", "otu1\t5\t0", "otu2\t1\t7", "otu3\t2\t2"), path)
#' dpm_read_abundance(path)
#' dpm_read_microbiome(path, data.frame(sample = c("s2", "s1"), ph = c(4.5, 7)))
#' @export
dpm_read_table <- function(path, sep = NULL, decimal = NULL, encoding = NULL, header_row = NULL,
                           na = NULL, sheet = NULL, text_columns = NULL) {
  ask("read_table",
    path = check_path(path), sep = sep, decimal = decimal, encoding = encoding,
    header_row = header_row, na = as.list(unname(na)), sheet = sheet,
    text_columns = as.list(unname(text_columns))
  )
}

#' @rdname dpm_read_table
#' @export
dpm_read_abundance <- function(path, taxonomy = NULL, samples = NULL, ...) {
  check_reading(...)
  as_matrix(ask("read_abundance",
    path = check_path(path), taxonomy = file_or_table(taxonomy, "taxonomy"), samples = samples, ...
  ))
}

#' @rdname dpm_read_table
#' @export
dpm_read_microbiome <- function(path, metadata, taxonomy = NULL, samples = NULL, id_column = NULL,
                                ...) {
  check_reading(...)
  tables <- ask("read_microbiome",
    path = check_path(path), metadata = file_or_table(metadata, "metadata"), samples = samples,
    taxonomy = file_or_table(taxonomy, "taxonomy"), id_column = id_column, options = list(...)
  )
  new_microbiome(as_matrix(tables$abundance), tables$metadata)
}

file_or_table <- function(x, name) {
  if (!is.null(dim(x))) as_table(x, name) else if (!is.null(x)) check_path(x, name)
}

check_reading <- function(...) {
  known <- names(formals(dpm_read_table))[-1]
  if (sum(...names() %in% known) < ...length()) {
    fail("The settings for reading a file are given by name: ", quoted(known, 10), ".")
  }
}
