test_that("s takes a rule, a row from 1 or a lambda_f, and gives the model at that point", {
  table <- as.data.frame(diabetes_fit)
  for (row in c(1, 5)) {
    alone <- dpm(diabetes$x, diabetes$y,
      lambda_f = table$lambda_f[row], lambda_g = table$lambda_g[row], flexible = few_trees
    )
    expect_equal(coef(diabetes_fit, s = row), coef(alone), tolerance = 1e-4)
    expect_equal(predict(diabetes_fit, diabetes$x, s = row), fitted(alone), tolerance = 1e-4)
    expect_identical(coef(diabetes_fit, s = table$lambda_f[row]), coef(diabetes_fit, s = row))
  }
  expect_identical(coef(diabetes_fit, "accurate"), coef(diabetes_fit, which.max(table$r2_fg)))
  expect_identical(diabetes_fit$best$r2_f, max(table$r2_f[table$in_region]))
  for (s in list(0, 6, 0.123, 1:2, NA)) expect_error(coef(diabetes_fit, s = s), "row from 1 to 5")
})

test_that("coefficients, parts and contributions add up to the prediction", {
  x <- diabetes$x[1:20, ]
  parts <- predict(diabetes_fit, x, s = 3, type = "parts")
  expect_equal(parts$f, c(cbind(1, x) %*% coef(diabetes_fit, s = 3)))
  expect_gt(sd(parts$g), 0)
  expect_equal(parts$f + parts$g, unname(fitted(diabetes_fit, s = 3)[1:20]))
  shares <- dpm_explain(diabetes_fit, x, s = 3)
  expect_identical(colnames(shares$g), c("(baseline)", colnames(x)))
  expect_equal(lapply(shares, rowSums), as.list(parts), tolerance = 1e-6, ignore_attr = TRUE)
})

test_that("held-out residuals give the table's score", {
  errors <- residuals(diabetes_fit, s = 4, held_out = TRUE)
  r2 <- 1 - sum(errors^2) / sum((diabetes$y - mean(diabetes$y))^2)
  expect_equal(r2, diabetes_fit$table$r2_fg[4])
})

test_that("broom's verbs work", {
  need("broom")
  tidied <- broom::tidy(diabetes_fit, s = 2)
  expect_identical(setNames(tidied$estimate, tidied$term), coef(diabetes_fit, s = 2))
  expect_identical(tidied$selected[tidied$term == "bmi"], 1)
  glanced <- broom::glance(diabetes_fit)
  expect_identical(c(glanced$r2_fg, glanced$nobs), c(diabetes_fit$best$r2_fg, 442))
  expect_identical(broom::glance(dpm(mpg ~ wt, mtcars, lambda_g = 7))$lambda_g, 7)
})

test_that("print and summary show the answer and the equation", {
  expect_output(print(diabetes_fit), "442 rows.*balance.*sparse.*accurate")
  expect_output(print(summary(diabetes_fit)), "lasso alone.*bmi")
  withr::with_locale(c(LC_CTYPE = "C"), {
    expect_output(print(diabetes_fit), "1 x 3-fold.*explains 4.% of the variance")
  })
  expect_output(print(summary(dpm(mpg ~ wt, mtcars))), "model of mpg.*\\(Intercept\\).*wt")
})

test_that("each plot draws its labels, and leaves par() as it was", {
  labels <- c(
    correlation = "region", r2 = "lasso", coefficients = "bmi", drivers = "Mean", grid = "transect"
  )
  for (type in names(labels)) {
    path <- withr::local_tempfile()
    withr::with_pdf(path, compress = FALSE, useKerning = FALSE, code = {
      margins <- par("mar")
      expect_silent(plot(diabetes_fit, type = type, main = "Mine"))
      expect_equal(par("mar"), margins)
    })
    page <- readLines(path, warn = FALSE)
    for (text in c(labels[[type]], "Mine")) expect_true(any(grepl(text, page, useBytes = TRUE)))
  }
})

test_that("advice is in R's words, in the summary and in the report", {
  fit <- quick(log(y) ~ age + dose + smoker + site, patients)
  path <- dpm_report(fit, withr::local_tempfile(fileext = ".html"))
  for (text in list(summary(fit)$text, readLines(path, warn = FALSE))) {
    text <- paste(text, collapse = " ")
    expect_match(text, "Try equation = TRUE,")
    expect_match(text, "smoker = TRUE")
    expect_no_match(text, " \\(--|True")
  }
})

test_that("one_pass, promote and orthogonal reach the model", {
  slopes <- function(...) coef(dpm(y ~ age + dose, patients, ...))[-1]
  expect_equal(slopes(one_pass = TRUE), slopes(lambda_g = 1e15), tolerance = 1e-6)
  expect_gt(max(abs(slopes() - slopes(lambda_g = 1e15))), 0.01)
  fit <- quick(log(y) ~ age + dose + smoker + site, patients, promote = 3, orthogonal = TRUE)
  expect_match(fit$promoted$term[2], "dose")
  expect_true(fit$promoted$term[2] %in% names(coef(fit)))
  expect_lt(abs(cor(predict(fit, type = "parts", s = 2)$g, patients$age)), 1e-6)
})

test_that("trees on the outcome predict alike whatever f holds", {
  fits <- lapply(c(0.01, 100), function(penalty) {
    dpm(y ~ age + dose, patients, lambda_f = penalty, on_residuals = FALSE)
  })
  expect_equal(predict(fits[[1]], patients), predict(fits[[2]], patients), tolerance = 1e-6)
  expect_gt(max(abs(coef(fits[[1]]) - coef(fits[[2]]))), 0.01)
})

test_that("a kernel follows a curve that a line cannot", {
  x <- seq(0, 3, length.out = 60)
  kernel <- dpm_matern(2.5, 1, projected = TRUE, domain = rbind(c(-2, 2)))
  fit <- dpm(x, sin(3 * x), lambda_g = 1e-8, flexible = kernel, features = dpm_standardize())
  expect_equal(unname(predict(fit, c(1, 2))), sin(c(3, 6)), tolerance = 0.02)
})

test_that(".dpm files go to Python and back", {
  path <- dpm_save(diabetes_fit, withr::local_tempfile(fileext = ".dpm"))
  parts <- python_table(
    "import dpm_interp as d",
    sprintf("result = d.load(r'%s')", path),
    "out = result.model.predict_parts(d.datasets.load_diabetes()[0])",
    sprintf("result.save(r'%s')", path)
  )
  expect_equal(parts, predict(diabetes_fit, type = "parts"), ignore_attr = TRUE)
  loaded <- dpm_load(path)
  expect_identical(predict(loaded, diabetes$x), predict(diabetes_fit, diabetes$x))
  expect_identical(fitted(loaded, held_out = TRUE), fitted(diabetes_fit, held_out = TRUE))
  expect_error(fitted(loaded), "held_out = TRUE")
  expect_warning(dpm_save(dpm(mpg ~ log(wt), mtcars), path), "no formula")
})

test_that("a checkpoint is reused by the same call", {
  folder <- withr::local_tempdir()
  run <- function() quick(y ~ age + dose, patients, checkpoint = folder, random_state = NULL)
  files <- function() file.info(list.files(folder, recursive = TRUE, full.names = TRUE))["mtime"]
  first <- run()
  kept <- files()
  expect_gt(nrow(kept), 0)
  expect_identical(run()$table, first$table)
  expect_identical(files(), kept)
})
