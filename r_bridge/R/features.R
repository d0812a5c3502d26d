#' Features, mostly for microbiome abundances
#'
#' Give one, or a list of them in order, as `features`. They are learned from the training rows of
#' each fold, so they cannot leak the outcome. Columns that are not numeric pass through, as do the
#' covariates of a phyloseq object.
#'
#' * `dpm_relative_abundance()` divides each sample by its total.
#' * `dpm_prevalence_filter()` keeps the taxa that enough samples have.
#' * `dpm_log_abundance()` takes the natural logs of the proportions, and comes last. Its terms
#'   read `log(taxon)`.
#' * `dpm_clr()` takes centred log-ratios, and comes last.
#' * `dpm_hfe()`, hierarchical feature engineering, replaces the taxa by the clades that say most
#'   about the outcome. It needs columns named by lineage.
#' * `dpm_standardize()` gives every column mean 0 and variance 1, as [dpm_matern()] needs. It
#'   takes only numeric columns.
#'
#' @param exclude The names of numeric columns that are not abundances.
#' @param min_prevalence The smallest share of samples, from 0 to 1.
#' @param detection A taxon is present where its value is above this.
#' @param pseudocount A number to add to every value. With `NULL`, `dpm_log_abundance()` adds the 5
#'   percent quantile of the positive proportions, and `dpm_clr()` changes only zeros, to half the
#'   smallest positive value.
#' @param max_correlation A clade is dropped if its correlation with its parent is above this.
#' @param lineages A lineage for each column, in place of the columns' names.
#' @return A description of the step, of class `dpm_feature`.
#' @examples
#' set.seed(1)
#' counts <- matrix(rpois(600, 20), 100, dimnames = list(NULL, paste0("otu", 1:6)))
#' y <- log(counts[, 1] / counts[, 2]) + rnorm(100, sd = 0.1)
#' coef(dpm(counts, y, features = list(dpm_prevalence_filter(0.2), dpm_clr())))
#' @name features
NULL

new_feature <- function(name, exclude, ...) {
  if (!is.null(exclude) && !is.character(exclude)) fail("exclude must be the names of columns.")
  new_part("dpm_feature", name, exclude = as.list(unname(exclude)), ...)
}

#' @rdname features
#' @export
dpm_relative_abundance <- function(exclude = NULL) {
  new_feature("RelativeAbundance", exclude)
}

#' @rdname features
#' @export
dpm_prevalence_filter <- function(min_prevalence = 0.1, detection = 0, exclude = NULL) {
  new_feature("PrevalenceFilter", exclude, min_prevalence = min_prevalence, detection = detection)
}

#' @rdname features
#' @export
dpm_log_abundance <- function(pseudocount = NULL, exclude = NULL) {
  new_feature("LogAbundance", exclude, pseudocount = pseudocount)
}

#' @rdname features
#' @export
dpm_clr <- function(pseudocount = NULL, exclude = NULL) {
  new_feature("CLR", exclude, pseudocount = pseudocount)
}

#' @rdname features
#' @export
dpm_hfe <- function(max_correlation = 0.7, lineages = NULL, exclude = NULL) {
  new_feature("HFE", exclude, max_correlation = max_correlation, lineages = lineages)
}

#' @rdname features
#' @export
dpm_standardize <- function() {
  new_part("dpm_feature", "StandardScaler")
}

# `covariates` is NULL unless the data is known to be abundances.
feature_steps <- function(features, covariates, terms) {
  if (is.character(features)) features <- check_choice(features, "microbiome", "features")
  if (is.null(features) || is.character(features)) {
    if (is.null(covariates)) return(features)
    features <- if (is.null(features) && is.null(terms)) {
      list(dpm_relative_abundance(), dpm_prevalence_filter(0.05))
    } else {
      list(dpm_relative_abundance(), dpm_prevalence_filter(0.1), dpm_log_abundance())
    }
  }
  steps <- if (inherits(features, "dpm_feature")) list(features) else unname(as.list(features))
  if (!all(vapply(steps, inherits, NA, "dpm_feature"))) {
    fail("features must be a step such as dpm_clr(), or a list of them. See ?features.")
  }
  lapply(steps, function(step) {
    excluded <- step$settings$exclude
    if (!is.null(excluded)) step$settings$exclude <- unique(c(excluded, as.list(covariates)))
    step
  })
}
