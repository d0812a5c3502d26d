# Abundances with their samples' metadata, from a phyloseq object or from files.

#' Read a microbiome file
#'
#' `dpm_read_abundance()` reads an OTU table, a BIOM file, a QIIME 2 `.qza`, a saved phyloseq
#' object, or the table of a profiler such as MetaPhlAn, HUMAnN, Bracken or mothur.
#' `dpm_read_microbiome()` also joins it to the samples' metadata, by name. What is left at `NULL`
#' is detected.
#'
#' @param path The file.
#' @param taxonomy The lineages of the OTUs, as a file or a data frame.
#' @param samples `"rows"` or `"columns"`: where the file has its samples.
#' @param metadata The samples' metadata, as a file or a data frame. A saved phyloseq object has
#'   its own.
#' @param id_column The metadata's column of sample names.
#' @param ... The settings of [dpm_read_table()]. For `dpm_read_microbiome()`, they apply to the
#'   metadata.
#' @param label Which table of a mothur `.shared` file, such as `"0.03"`.
#' @param scale `"none"` takes values that are already transformed, such as log-ratios, as they are.
#' @param min_reads Samples with fewer reads are left out. `NULL` leaves out those with no reads,
#'   and warns of those with hardly any.
#' @return `dpm_read_abundance()`: a matrix with a row for each sample, and columns named by
#'   lineage. `dpm_read_microbiome()`: a list of `abundance` and `metadata`, which [dpm_transect()]
#'   takes as it does a phyloseq object.
#' @examples
#' path <- tempfile(fileext = ".tsv")
#' writeLines(c("#OTU ID\ts1\ts2", "otu1\t5\t0", "otu2\t1\t7", "otu3\t2\t2"), path)
#' dpm_read_abundance(path)
#' dpm_read_microbiome(path, data.frame(sample = c("s2", "s1"), ph = c(4.5, 7)))
#' @export
dpm_read_abundance <- function(path, taxonomy = NULL, samples = NULL, ..., label = NULL,
                               scale = NULL) {
  check_reading(...)
  as_matrix(ask("read_abundance",
    path = check_path(path), taxonomy = file_or_table(taxonomy, "taxonomy"), samples = samples,
    label = label, scale = scale, ...
  ))
}

#' @rdname dpm_read_abundance
#' @export
dpm_read_microbiome <- function(path, metadata = NULL, taxonomy = NULL, samples = NULL,
                                id_column = NULL, ..., label = NULL, scale = NULL,
                                min_reads = NULL) {
  check_reading(...)
  options <- list(...)
  if (!is.null(options$where)) options$where <- row_conditions(options$where)
  tables <- ask("read_microbiome",
    path = check_path(path), metadata = file_or_table(metadata, "metadata"), samples = samples,
    taxonomy = file_or_table(taxonomy, "taxonomy"), id_column = id_column, options = options,
    label = label, scale = scale, min_reads = min_reads
  )
  structure(new_microbiome(as_matrix(tables$abundance), tables$metadata), scale = scale)
}

file_or_table <- function(x, name) {
  if (!is.null(dim(x))) as_table(x, name) else if (!is.null(x)) check_path(x, name)
}

is_microbiome <- function(x) {
  # inherits() would attach phyloseq, with its messages, to look at an S4 object.
  any(class(x) %in% c("phyloseq", "dpm_microbiome"))
}

new_microbiome <- function(abundance, metadata) {
  structure(list(abundance = abundance, metadata = metadata), class = "dpm_microbiome")
}

as_microbiome <- function(x) {
  if (!isS4(x)) return(x)
  if (!requireNamespace("phyloseq", quietly = TRUE)) {
    fail("A phyloseq object needs the phyloseq package. Install it from Bioconductor.")
  }
  counts <- phyloseq::otu_table(x)
  abundance <- if (phyloseq::taxa_are_rows(counts)) t(counts@.Data) else counts@.Data
  ranks <- phyloseq::tax_table(x, errorIfNULL = FALSE)
  if (!is.null(ranks)) {
    taxonomy <- as_table(ranks@.Data[colnames(abundance), , drop = FALSE])
    colnames(abundance) <- ask("lineages", taxonomy = taxonomy)
  }
  samples <- phyloseq::sample_data(x, errorIfNULL = FALSE)
  metadata <- new_table(list(), nrow(abundance), rownames(abundance))
  if (!is.null(samples)) {
    columns <- stats::setNames(samples@.Data, names(samples))
    metadata <- new_table(columns, nrow(samples), rownames(samples))
  }
  rows <- match(rownames(abundance), rownames(metadata))
  empty <- which(rowSums(abundance != 0) == 0 & all(abundance >= 0))
  structure(new_microbiome(abundance, metadata[rows, , drop = FALSE]), empty = empty)
}

# `y` is the outcome, its name in the metadata, or a formula whose dot stands for the taxa.
microbiome_inputs <- function(samples, y) {
  metadata <- samples$metadata
  if (is.null(y)) {
    fail("Name the outcome as y. The samples' variables are ", quoted(names(metadata), 12), ".")
  }
  if (inherits(y, "formula")) {
    y[[length(y)]] <- do.call(substitute, list(y[[length(y)]], list(. = 1)))
    inputs <- learn_design(y, metadata)
    inputs$design$beside_taxa <- TRUE
  } else {
    inputs <- outcome_in(metadata, y)
  }
  if (length(empty <- attr(samples, "empty"))) {
    warn("Samples with no reads count as having no outcome: ", quoted(names(empty)), ".")
    inputs$y[empty] <- NA
  }
  # Naming the covariates brings the default features, which a transformed table must not get.
  if (is.null(attr(samples, "scale"))) inputs$covariates <- as.character(names(inputs$x))
  columns <- c(spread(samples$abundance, ""), inputs$x)
  inputs$x <- new_table(columns, nrow(metadata), rownames(samples$abundance))
  inputs
}

#' @export
print.dpm_microbiome <- function(x, ...) {
  warn_of_dots("print", ...)
  cat(
    "Abundances of ", ncol(x$abundance), " taxa in ", nrow(x$abundance), " samples\n",
    "Sample variables: ", quoted(names(x$metadata), 12), "\n",
    sep = ""
  )
  invisible(x)
}
