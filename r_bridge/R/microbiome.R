# Abundances with their samples' metadata, from a phyloseq object or from files.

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
  new_microbiome(abundance, metadata[rows, , drop = FALSE])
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
  inputs$covariates <- as.character(names(inputs$x))
  columns <- c(spread(samples$abundance, ""), inputs$x)
  inputs$x <- new_table(columns, nrow(metadata), rownames(samples$abundance))
  inputs
}

#' @export
print.dpm_microbiome <- function(x, ...) {
  cat(
    "Abundances of ", ncol(x$abundance), " taxa in ", nrow(x$abundance), " samples\n",
    "Sample variables: ", quoted(names(x$metadata), 12), "\n",
    sep = ""
  )
  invisible(x)
}
