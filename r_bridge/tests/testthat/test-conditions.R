expect_refusal <- function(code, pattern) {
  error <- testthat::expect_error(code, pattern, class = "dpm_input_error")
  testthat::expect_no_match(conditionMessage(error), "Traceback|--|\\b(True|False|None|Python)\\b")
}

test_that("Python's errors are R conditions, in R's words", {
  x <- diabetes$x
  y <- diabetes$y
  expect_refusal(dpm_transect(x, y, n_folds = 1), "^n_folds must be a whole number of 2 or more")
  expect_refusal(dpm_transect(x, y, n_points = 2.5), "not 2.5")
  expect_refusal(dpm(x, y, lambda_f = c(1, 2)), "not c\\(1, 2\\)")
  expect_refusal(dpm(x, y, lambda_f = NULL), "not NULL")
  expect_refusal(dpm(x, y, lambda_f = NA), "not NA")
  expect_refusal(dpm(replace(x, 3, Inf), y), "'age' has infinite values \\(first in row 3\\)")
  expect_refusal(dpm(x, y, family = "binomial"), "family = \"gaussian\"")
  expect_refusal(dpm(x, y, features = dpm_clr()), "dpm_clr\\(\\) must come last")
  expect_refusal(dpm(x, y, interpretable = few_trees, promote = 1), "Use dpm_lasso\\(\\)")
  expect_refusal(dpm(cbind(a = y, a = y), y), "More than one column is named 'a'")
  expect_refusal(dpm_load(test_path("helper-fits.R")), "damaged")
  expect_refusal(dpm_report(diabetes_fit, file.path(tempfile(), "a.html")), "Cannot write")
})

test_that("mistakes that only R can make are named", {
  x <- diabetes$x
  expect_refusal(dpm(x), "outcome is missing")
  expect_refusal(dpm(x, 1:3), "442 rows but y has 3")
  expect_refusal(dpm(mtcars, "mgp"), "no column 'mgp'")
  expect_refusal(dpm(mean, 1:3), "matrix or a data frame")
  expect_refusal(dpm(factor(cyl) ~ wt, mtcars, family = "binomial"), "has 3 classes")
  expect_refusal(dpm(cbind(mpg, hp) ~ wt, mtcars), "2 columns")
  expect_refusal(dpm(mpg ~ weight, mtcars), "'weight' not found")
  expect_refusal(dpm(mpg ~ 1, mtcars), "no predictors")
  expect_refusal(dpm(~wt, mtcars), "outcome on its left")
  expect_refusal(dpm(mpg ~ wt - 1, mtcars), "intercept")
  expect_refusal(dpm(mpg ~ wt + offset(hp), mtcars), "offset")
  expect_refusal(dpm(mpg ~ wt + (1 | cyl), mtcars), "Random effects")
  expect_refusal(dpm(mpg ~ wt + (1 + wt || cyl), mtcars), "Random effects")
  expect_refusal(dpm(mpg ~ wt, mtcars, flexible = "xgboost"), "must be a learner")
  expect_refusal(dpm(mpg ~ wt, mtcars, features = dpm_clr), "features must be")
  expect_refusal(dpm(mpg ~ wt, mtcars, orthogonal = "no"), "TRUE or FALSE")
  expect_refusal(predict(diabetes_fit, newx = x), "Unused argument 'newx'")
  expect_refusal(predict(diabetes_fit, x, type = "class"), "an outcome of classes")
  expect_refusal(coef(diabetes_fit, s = "lambda.min"), "Choose from 'balance'")
  expect_refusal(dpm_report(dpm(mpg ~ wt, mtcars)), "dpm_transect")
})

test_that("progress reaches the console only when asked for", {
  shown <- function(progress) {
    reticulate::py_capture_output(quick(y ~ age, patients, progress = progress))
  }
  expect_match(shown(TRUE), "Transect")
  expect_no_match(shown(FALSE), "Transect")
})
