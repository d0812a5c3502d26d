test_that("one of phyloseq's data sets goes from object to report in one call", {
  enterotype <- example_data("enterotype")
  path <- withr::local_tempfile(fileext = ".html")
  expect_warning(dpm_report(quick(enterotype, Enterotype == "2" ~ .), path), "without an outcome")
  # Prevotella defines the second enterotype.
  expect_match(readLines(path, warn = FALSE), "Prevotella (genus)", fixed = TRUE, all = FALSE)
})

test_that("a phyloseq object is its matrix, with the command line's default features", {
  samples <- example_data("enterotype")
  samples <- phyloseq::prune_samples(!is.na(phyloseq::sample_data(samples)$Age), samples)
  metadata <- data.frame(phyloseq::sample_data(samples))
  prevalence <- reticulate::import("dpm_interp._cli.transect")$DEFAULT_PREVALENCE
  steps <- list(dpm_relative_abundance(), dpm_prevalence_filter(prevalence))
  expected <- dpm(t(as(phyloseq::otu_table(samples), "matrix")), metadata$Age,
    lambda_f = 2, features = steps
  )
  expect_equal(fitted(dpm(samples, "Age", lambda_f = 2)), fitted(expected))
  expect_equal(fitted(dpm(Age ~ ., phyloseq::t(samples), lambda_f = 2)), fitted(expected))
  expect_error(dpm(samples), "'Enterotype'")

  fit <- dpm(Age ~ . + I(Gender == "F") + sqrt(Age), samples, features = dpm_clr(), lambda_f = 1)
  expect_gt(coef(fit)[["sqrt(Age)"]], 5)
  expect_equal(predict(fit, samples), fitted(fit))
  fewer <- phyloseq::prune_taxa(phyloseq::taxa_sums(samples) > 0, samples)
  expect_warning(expect_equal(predict(fit, fewer), fitted(fit)), "count as 0")
})

test_that("phyloseq and the reader name taxa alike", {
  need("phyloseq")
  path <- shared_file("biom", "rich_sparse_otu_table.biom")
  expect_equal(as_microbiome(phyloseq::import_biom(path))$abundance, dpm_read_abundance(path))
})

test_that("files go to a fit with hierarchical features", {
  expect_warning(
    ravel <- dpm_read_microbiome(
      shared_file("ravel", "taxatable.txt"), shared_file("ravel", "task-nugent-category.txt")
    ),
    "Left out"
  )
  outcomes <- read.delim(shared_file("ravel", "task-nugent-category.txt"), row.names = 1)
  expect_identical(ravel$metadata$Var, outcomes[rownames(ravel$abundance), "Var"])
  fit <- dpm(ravel, "Var", features = dpm_hfe(), lambda_f = 0.05)
  expect_lt(length(coef(fit)), ncol(ravel$abundance) / 2)
  expect_gt(mean(predict(fit, ravel, type = "class") == ravel$metadata$Var), 0.9)
})

test_that("the table reader takes its settings, and advises in R's words", {
  path <- withr::local_tempfile(lines = c("dose;ok;name", paste0(1:20, ",5;TRUE;a"), "n.d.;;"))
  expect_error(dpm_read_table(path), "pass na = 'n.d.'", fixed = TRUE)
  writeLines(c("dose;ok;name", "0,5;TRUE;a", "n.d.;FALSE;", "2;;c"), path)
  expected <- data.frame(dose = c(0.5, NA, 2), ok = c(TRUE, FALSE, NA), name = c("a", NA, "c"))
  expect_identical(dpm_read_table(path, na = "n.d."), expected)
  expect_error(dpm_read_abundance(path, separator = ";"), "'sep'")
})
