# Every method honours an argument, or says that it does not.

tidied <- function(...) suppressMessages(tidy.dpm(...))

trial <- withr::with_seed(2, {
  table <- data.frame(arm = rep(0:1, 150), age = rnorm(300), noise = rnorm(300))
  table$time <- with(table, rexp(300, exp(0.8 * arm + 0.5 * age)))
  table$status <- runif(300) < 0.8
  table
})

# A fit whose kept column has the interval of least squares.
with_effects <- function(fit, model, term, ...) {
  ends <- confint(model, term)
  estimate <- coef(model)[[term]]
  fit$effects <- data.frame(term, estimate, low = ends[1], high = ends[2])
  fit$effect_details <- data.frame(fit$effects, ...)
  fit
}
few_rows <- lm(y ~ bmi, data.frame(y = diabetes$y, diabetes$x)[1:9, ])

test_that("tidy() gives a kept column's hazard ratio as coxph() does, and no other interval", {
  need("survival")
  formula <- survival::Surv(time, status) ~ arm + age + noise
  fit <- quick(formula, trial, keep = "arm", n_points = 2)
  reference <- summary(survival::coxph(formula, trial), conf.int = 0.8)$conf.int["arm", -2]
  expect_message(
    ratios <- tidy.dpm(fit, exponentiate = TRUE, conf.int = TRUE, conf.level = 0.8),
    "'arm', estimate is the adjusted effect"
  )
  wide <- confint(survival::coxph(formula, trial), "arm", 0.99)
  expect_equal(confint(fit, level = 0.99), wide, tolerance = 0.05)
  arm <- ratios$term == "arm"
  found <- unlist(ratios[arm, c("estimate", "conf.low", "conf.high")])
  expect_equal(found, reference, tolerance = 0.05, ignore_attr = TRUE)
  expect_equal(found[["estimate"]], exp(fit$effects$estimate))
  expect_identical(ratios$estimate_of, ifelse(arm, "adjusted effect", "f"))
  expect_equal(ratios$f_estimate, unname(exp(coef(fit))))
  expect_equal(ratios$estimate[!arm], unname(exp(coef(fit)))[!arm])
  expect_true(all(is.na(ratios[!arm, c("conf.low", "conf.high")])))
  expect_equal(expect_silent(tidy.dpm(fit, exponentiate = TRUE))$estimate, ratios$f_estimate)
})

test_that("a kept level of an equation has one row, with its interval", {
  fit <- suppressWarnings(dpm(log(y) ~ ., patients[-1], keep = c("site", "smoker"), terms = 1))
  lasso <- quick(log(y) ~ ., patients[-1], keep = c("site", "smoker"), n_points = 1)
  fit$effects <- lasso$effects
  rows <- tidied(fit, conf.int = TRUE)
  expect_identical(rows$term, names(coef(fit)))
  kept <- rows[grepl("site|smoker", rows$term), ]
  expect_setequal(kept$conf.low, lasso$effects$low)
  expect_equal(confint(fit, kept$term, 0.95)[, 1], setNames(kept$conf.low, kept$term))
})

test_that("a kept column has lm()'s test, and a chosen term has none", {
  fit <- with_effects(diabetes_fit, few_rows, "bmi", df = 7)
  tests <- c("std.error", "statistic", "p.value")
  rows <- tidied(fit, conf.int = TRUE, conf.level = 0.8)
  found <- unlist(rows[rows$term == "bmi", tests])
  expect_equal(found, coef(summary(few_rows))["bmi", -1], ignore_attr = TRUE)
  expect_true(all(is.na(rows[rows$term != "bmi", tests]), is.na(tidied(fit)[tests])))
  fit$effects$high <- fit$effects$high + 1
  expect_true(all(is.na(tidied(fit, conf.int = TRUE)[tests])))
})

test_that("tidy() reads conf.level even without kept columns, as gtsummary requires", {
  expect_error(tidy.dpm(diabetes_fit, conf.int = TRUE, conf.level = 95), "between 0 and 1")
})

test_that("an interval at another level is that of lm()", {
  fit <- with_effects(diabetes_fit, few_rows, "bmi", df = 7)
  for (level in c(0.5, 0.9, 0.95, 0.999)) {
    reference <- confint(few_rows, "bmi", level)
    expect_equal(confint(fit, level = level), reference)
    rows <- tidied(fit, conf.int = TRUE, conf.level = level)
    expect_equal(unlist(rows[rows$term == "bmi", c("conf.low", "conf.high")]), c(reference),
      ignore_attr = TRUE
    )
  }
  for (level in list(0, 95, NA, "0.9", 1:2 / 3)) {
    expect_error(tidied(fit, conf.int = TRUE, conf.level = level), "between 0 and 1")
  }
})

test_that("an interval that cannot be known is NA, and never too narrow", {
  older <- with_effects(diabetes_fit, few_rows, "bmi")
  expect_gt(diff(c(confint(older, level = 0.9))), diff(c(confint(few_rows, "bmi", 0.9))))
  expect_warning(ends <- confint(older, level = 0.99), "only at the level 0.95")
  expect_true(all(is.na(ends)))

  lopsided <- with_effects(diabetes_fit, few_rows, "bmi", df = Inf)
  lopsided$effects$high <- lopsided$effects$high + 1
  expect_identical(confint(lopsided, level = 0.95)[[2]], lopsided$effects$high)
  expect_warning(ends <- confint(lopsided, level = 0.9), "'bmi' is known only")
  expect_true(all(is.na(ends)))

  lopsided$effects[c("estimate", "low", "high")] <- NA_real_
  rows <- expect_no_warning(tidied(lopsided, conf.int = TRUE, conf.level = 0.9))
  expect_true(all(is.na(rows[rows$term == "bmi", c("estimate", "conf.low", "conf.high")])))
})

test_that("terms that the data chose have NA for an interval, with the reason", {
  expect_warning(rows <- tidied(diabetes_fit, conf.int = TRUE), "Give keep")
  expect_identical(rows$estimate, unname(coef(diabetes_fit)))
  expect_true(all(is.na(rows$conf.low)))
  expect_warning(ends <- confint(diabetes_fit, level = 0.95), "Give keep")
  expect_identical(ends[, 1], coef(diabetes_fit) * NA)

  fit <- with_effects(diabetes_fit, few_rows, "bmi")
  expect_warning(ends <- confint(fit, c("age", "bmi"), 0.95), "'age' is NA")
  expect_identical(is.na(ends[, 1]), c(age = TRUE, bmi = FALSE))
  for (parm in list("bim", 2)) expect_error(confint(fit, parm, 0.95), "no such term")
})

test_that("the ratios of several classes are those of f's odds against the first", {
  fit <- dpm(Species ~ Sepal.Length, iris, lambda_f = 0.05, lambda_g = 1e15)
  chances <- predict(fit, data.frame(Sepal.Length = c(5, 6)))
  odds <- chances[, -1] / chances[, 1]
  ratios <- expect_silent(tidy.dpm(fit, exponentiate = TRUE))
  slopes <- ratios[ratios$term == "Sepal.Length", ]
  expect_equal(setNames(slopes$estimate, slopes$class), odds[2, ] / odds[1, ], tolerance = 1e-5)

  fit$effects <- data.frame(
    class = c("virginica", "versicolor"), term = "Sepal.Length", estimate = 2:1, low = 0, high = 5
  )
  rows <- tidied(fit, conf.int = TRUE)
  expect_equal(rows$estimate[!is.na(rows$conf.low)], 1:2)
})

test_that("a numeric outcome has ratios only if it is a log", {
  expect_warning(tidy.dpm(diabetes_fit, exponentiate = TRUE), "are differences")
  ratios <- expect_silent(tidy.dpm(unpenalised(log(mpg) ~ wt, mtcars), exponentiate = TRUE))
  expect_equal(ratios$estimate, unname(exp(coef(lm(log(mpg) ~ wt, mtcars)))), tolerance = 1e-6)
})

test_that("no registered method takes an unknown argument without a word", {
  withr::local_pdf(NULL)
  objects <- list(
    dpm = with_effects(diabetes_fit, few_rows, "bmi"), dpm_transect = diabetes_fit,
    summary.dpm = summary(diabetes_fit),
    dpm_validation = list(summary = ""),
    dpm_microbiome = list(abundance = diag(2), metadata = patients)
  )
  methods <- getNamespaceInfo("dpminterp", "S3methods")
  # Subsetting hands its arguments to the factor's own method.
  methods <- methods[methods[, 1] != "[", ]
  for (i in seq_len(nrow(methods))) {
    name <- paste(methods[i, 1], methods[i, 2], sep = ".")
    method <- get(name, asNamespace("dpminterp"))
    said <- tryCatch(
      utils::capture.output(method(objects[[methods[i, 2]]], mistyped = 1)),
      warning = conditionMessage, error = conditionMessage
    )
    expect_match(paste(said, collapse = ""), "mistyped", info = name)
  }
  expect_warning(summary(diabetes_fit, "sparse"), "ignores an unnamed argument")
})

test_that("an argument that another makes idle gets a warning", {
  withr::local_pdf(NULL)
  x <- diabetes$x[1:2, ]
  expect_warning(predict(diabetes_fit, x, level = 0.9), "ignores level")
  expect_warning(predict(diabetes_fit, x, times = 1), "ignores times")
  expect_warning(predict(diabetes_fit, offset = 0), "offset without newdata")
  expect_warning(predict(diabetes_fit, x, type = "parts", offset = 0), "offset with this type")
  expect_warning(predict(diabetes_fit, x, type = "link", interval = "prediction"), "ignores type")
  expect_warning(tidy.dpm(diabetes_fit, conf.level = 0.9), "ignores conf.level")
  other <- setdiff(1:2, diabetes_fit$rules[["balance"]])[1]
  expect_warning(plot(diabetes_fit, "drivers", s = other), "ignores 's'")
  expect_warning(plot(diabetes_fit, col = "red", lwd = 2), "ignores 'col', 'lwd'")
  expect_silent(plot(diabetes_fit, "coefficients", col = "red", main = quote(beta)))
  expect_silent(plot(diabetes_fit, "grid", col = c("red", "blue")))
})

test_that("as.data.frame() takes row names and factors, and data.frame() stays quiet", {
  expect_identical(rownames(as.data.frame(diabetes_fit, letters[1:5])), letters[1:5])
  expect_error(as.data.frame(diabetes_fit, "a"), "needs 5 names")
  expect_s3_class(as.data.frame(dpm(mpg ~ wt, mtcars), stringsAsFactors = TRUE)$term, "factor")
  expect_equal(expect_silent(data.frame(diabetes_fit)), diabetes_fit$table)
})
