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
  prevalence <- reticulate::import("dpm_interp._cli.abundance")$DEFAULT_PREVALENCE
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

test_that("a saved phyloseq object reads as the object itself", {
  samples <- example_data("enterotype")
  path <- withr::local_tempfile(fileext = ".rds")
  saveRDS(samples, path)
  read <- dpm_read_microbiome(path)
  expect_equal(read$abundance, as_microbiome(samples)$abundance)
  expect_equal(read$metadata$Age, phyloseq::sample_data(samples)$Age)
})

test_that("samples without reads are left out, from files and from phyloseq", {
  counts <- cbind(otu1 = c(0, 1, 101:118), otu2 = c(0, 0, 218:201))
  rownames(counts) <- paste0("s", 1:20)
  metadata <- data.frame(y = c(50, 1:19), row.names = rownames(counts))
  path <- withr::local_tempfile(fileext = ".csv")
  write.csv(counts, path)
  expect_warning(
    expect_warning(dpm_read_microbiome(path, metadata), "no reads: 's1'"), "'s2'.*min_reads = 20"
  )
  expect_warning(deep <- dpm_read_microbiome(path, metadata, min_reads = 20), "Left out 2")
  expect_equal(deep$abundance, counts[-(1:2), ])
  expect_error(dpm_read_microbiome(path), "metadata =")

  need("phyloseq")
  samples <- phyloseq::phyloseq(phyloseq::otu_table(counts, FALSE), phyloseq::sample_data(metadata))
  expect_match(capture_warnings(fit <- dpm(samples, "y")), "no reads.*'s1'", all = FALSE)
  without <- suppressWarnings(dpm(phyloseq::prune_samples(rownames(counts)[-1], samples), "y"))
  expect_equal(coef(fit), coef(without))
})

test_that("a transformed table is fitted as it is", {
  logs <- cbind(otu1 = sin(1:30), otu2 = cos(1:30))
  rownames(logs) <- paste0("s", 1:30)
  metadata <- data.frame(y = 2 * logs[, 1], row.names = rownames(logs))
  path <- withr::local_tempfile(fileext = ".csv")
  write.csv(logs, path)
  expect_error(dpm_read_abundance(path), 'scale = "none"', fixed = TRUE)
  samples <- dpm_read_microbiome(path, metadata, scale = "none")
  expect_equal(coef(dpm(samples, "y")), coef(dpm(logs, metadata$y)), tolerance = 1e-6)
})

test_that("log abundances are R's own logs of proportions", {
  counts <- cbind(otu1 = (0:29)^2, otu2 = 40 + (1:30) %% 7, otu3 = 50 - (1:30) %% 11)
  logs <- log(prop.table(counts, 1) + 0.01)
  colnames(logs) <- paste0("log(", colnames(logs), ")")
  fit <- dpm(counts, logs[, 1], features = dpm_log_abundance(0.01))
  expect_equal(coef(fit), coef(dpm(logs, logs[, 1])), tolerance = 1e-6)
})

test_that("the table reader takes its settings, and advises in R's words", {
  path <- withr::local_tempfile(lines = c("dose;ok;name", paste0(1:20, ",5;TRUE;a"), "n.d.;;"))
  expect_error(dpm_read_table(path), 'pass na = "n.d."', fixed = TRUE)
  writeLines(c("dose;ok;name", "0,5;TRUE;a", "n.d.;FALSE;", "2;;c"), path)
  expected <- data.frame(dose = c(0.5, NA, 2), ok = c(TRUE, FALSE, NA), name = c("a", NA, "c"))
  expect_identical(dpm_read_table(path, na = "n.d."), expected)
  expect_error(dpm_read_abundance(path, separator = ";"), "'sep'")
})
