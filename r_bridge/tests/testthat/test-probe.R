test_that("a fit refuses to predict once the libraries read its trees differently", {
  fit <- quick(y ~ age + dose, patients)
  before <- predict(fit, patients)
  path <- withr::local_tempfile()
  reticulate::py_run_string(paste(
    "from dpm_interp.learners._booster import Booster",
    "margin = Booster.margin",
    "Booster.margin = lambda *arguments: margin(*arguments) + 0.5",
    sep = "\n"
  ))
  restore <- function() reticulate::py_run_string("Booster.margin = margin")
  withr::defer(restore())
  refusal <- "no longer predicts.*saved with dpm-interp"
  expect_error(predict(fit, patients), refusal, class = "dpm_input_error")
  expect_error(dpm_explain(fit, patients), refusal)
  dpm_save(fit, path)
  loaded <- dpm_load(path)
  expect_identical(loaded$table, fit$table)
  expect_error(predict(loaded, patients), refusal)
  restore()
  expect_identical(predict(loaded, patients), before)
})
