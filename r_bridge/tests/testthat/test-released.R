# Programs written for a release keep working. `releases` has what each offered, by its commit.

# An argument after the dots has no position, so a new one may go there or just before them.
expect_same_arguments <- function(now, then, name) {
  then <- sub("\"...\"", "...", vapply(then, deparse1, ""), fixed = TRUE)
  labels <- if (is.null(names(then))) character(length(then)) else names(then)
  has_default <- nzchar(labels)
  labels[!has_default] <- then[!has_default]
  now <- vapply(formals(now), deparse1, "")
  placed <- labels[cumsum(labels == "...") == 0]
  expect_identical(as.character(names(now))[seq_along(placed)], placed, info = name)
  expect_identical(unname(now[labels[has_default]]), unname(then[has_default]), info = name)
  expect_true(all(labels %in% names(now)), info = name)
  expect_true(all(nzchar(now[setdiff(names(now), c(labels, "..."))])), info = name)
}

objects <- local({
  fit <- suppressWarnings(quick(y ~ age + dose + site, patients, promote = 1, full_grid = TRUE))
  one <- suppressWarnings(dpm(y ~ age + dose, patients))
  kept <- suppressWarnings(
    quick(smoker ~ age + dose, patients, keep = "age", leave_out = site, terms = 1)
  )
  validation <- suppressWarnings(dpm_validate(kept, patients))
  list(
    transect = fit, one = one, table = as.data.frame(fit), baselines = fit$baselines,
    tidy = tidy.dpm(fit), glance = glance.dpm(fit), tidy_one = tidy.dpm(one),
    glance_one = glance.dpm(one), parts = predict(fit, patients, type = "parts"),
    explain = dpm_explain(fit, patients), data_set = diabetes, summary = summary(fit),
    prediction = predict(fit, patients, interval = "prediction"), kept = kept,
    equation_table = kept$table, effects = kept$effects, confint = confint(kept),
    by_fold = kept$by_fold, calibration = kept$calibration, decision_curve = kept$decision_curve,
    validation = validation, scores = validation$scores, shifts = validation$shifts
  )
})

for (file in list.files(test_path("releases"), full.names = TRUE)) {
  then <- new.env()
  sys.source(file, then)
  release <- tools::file_path_sans_ext(basename(file))

  test_that(paste("every function of", release, "keeps its arguments, their order and defaults"), {
    for (name in names(then$released_functions)) {
      now <- getExportedValue("dpminterp", name)
      expect_same_arguments(now, then$released_functions[[name]], name)
    }
  })

  test_that(paste("every method of", release, "stays registered, with its arguments"), {
    registered <- getNamespaceInfo("dpminterp", "S3methods")
    for (name in names(then$released_methods)) {
      expect_true(name %in% paste(registered[, 1], registered[, 2], sep = "."), info = name)
      now <- get(name, asNamespace("dpminterp"))
      expect_same_arguments(now, then$released_methods[[name]], name)
    }
  })

  test_that(paste("the fits and tables of", release, "keep their elements and columns"), {
    for (name in names(then$released_contents)) {
      now <- objects[[name]]
      found <- if (is.matrix(now)) colnames(now) else names(now)
      expect_identical(setdiff(then$released_contents[[name]], found), character(), info = name)
    }
  })
}
