trees <- dpm_xgboost(2, 5, 0.3)
small <- function(...) {
  suppressWarnings(dpm_transect(...,
    flexible = trees, n_points = 3, n_repeats = 1, n_folds = 3, n_jobs = 1, random_state = 1,
    progress = FALSE
  ))
}

test_that("counts with an offset in the formula are glm()'s, at fitting and prediction", {
  claims <- transform(MASS::Insurance, Group = as.integer(Group), Age = as.integer(Age))
  fit <- dpm(Claims ~ . + offset(log(Holders)), claims,
    family = "poisson", lambda_f = 1e-9, lambda_g = 1e12
  )
  reference <- glm(Claims ~ District + Group + Age + offset(log(Holders)), poisson, claims)
  expect_false("Holders" %in% names(coef(fit)))
  expect_equal(fitted(fit), fitted(reference), tolerance = 1e-4)
  new <- transform(claims[1:3, ], Holders = 2 * Holders)
  expect_equal(predict(fit, new), predict(reference, new, type = "response"), tolerance = 1e-4)

  given <- dpm(claims[1:3], claims$Claims, family = "poisson", offset = log(claims$Holders))
  expect_error(predict(given, new), "offset = 0", class = "dpm_input_error")
  expect_equal(predict(given, new, offset = log(2)), 2 * predict(given, new, offset = 0))
})

test_that("Surv() gives coxph()'s coefficients and survfit()'s curves", {
  skip_if_not_installed("survival")
  formula <- survival::Surv(time, status) ~ age + sex
  fit <- dpm(formula, survival::lung, lambda_f = 1e-9, lambda_g = 1e12)
  reference <- survival::coxph(formula, survival::lung, model = TRUE)
  expect_equal(coef(fit), coef(reference), tolerance = 1e-3)
  new <- survival::lung[1:2, ]
  curves <- summary(survival::survfit(reference, new), times = c(100, 400))$surv
  ours <- predict(fit, new, type = "survival", times = c(100, 400))
  expect_equal(unname(ours), unname(t(curves)), tolerance = 1e-3)
  expect_output(print(small(formula, survival::lung, keep = "age")), "cindex_fg")
  expect_error(dpm(survival::Surv(time, factor(status)) ~ age, survival::lung), "right-censored")
})

test_that("a factor of three levels gets a column for each class", {
  fit <- small(Species ~ ., iris)
  expect_equal(colnames(coef(fit)), levels(iris$Species))
  expect_equal(colnames(coef(suppressWarnings(dpm(factor(cyl) ~ wt, mtcars)))), c("4", "6", "8"))
  expect_equal(unname(rowSums(predict(fit, iris[c(1, 150), ]))), c(1, 1))
  expect_gt(mean(predict(fit, iris, type = "class") == iris$Species), 0.9)
  expect_equal(dim(residuals(fit, held_out = TRUE)), c(150, 3))
  withr::local_pdf(NULL)
  expect_no_error(plot(fit, type = "coefficients"))
})

test_that("terms give an equation whose sizes and curves are drawn", {
  fit <- small(log(Ozone) ~ ., subset(airquality, !is.na(Ozone)), terms = 4, keep = "Wind")
  expect_equal(fit$table$max_terms, c(0, 2, 4))
  expect_equal(names(coef(fit, s = 1)), c("(Intercept)", "Wind"))
  expect_gt(fit$gain[["r2_gain"]], 0.1)
  withr::local_pdf(NULL)
  expect_no_error(plot(fit))
  expect_no_error(plot(fit, type = "curves"))
  expect_error(small(mpg ~ ., mtcars, terms = 3, interpretable = dpm_ridge()), "interpretable")
})

test_that("an equation by column is steered, and says what each column does", {
  steering <- dpm_equation(max_columns = 2, max_pairs = 0, rising = "Wind")
  fit <- small(log(Ozone) ~ Temp + Wind + Solar.R, na.omit(airquality), equation = steering)
  expect_equal(fit$table$max_columns, 0:2)
  expect_equal(fit$by_column$column, c("Temp", "Solar.R"))
  expect_true(fit$by_column$firm[1])
  expect_output(print(fit), "max_columns")
  withr::local_pdf(NULL)
  expect_no_error(plot(fit))
  expect_error(small(mpg ~ ., mtcars, equation = 3), "dpm_equation")
})

test_that("a fit is validated, exported, and given intervals", {
  rows <- transform(quakes, site = rep(c("a", "b", "c", "d"), 250))
  fit <- small(log(stations) ~ ., rows[1:600, ], keep = "mag", leave_out = site, nested = TRUE)
  expect_equal(rownames(fit$by_fold), c("a", "b", "c", "d"))
  expect_equal(fit$nested[["r2_fg"]], fit$best$r2_fg, tolerance = 0.05)
  reference <- confint(lm(log(stations) ~ . - site, rows[1:600, ]), "mag")
  expect_equal(confint(fit), reference, tolerance = 0.05)

  new <- rows[601:1000, ]
  validation <- suppressWarnings(dpm_validate(fit, new))
  errors <- log(new$stations) - predict(fit, new)
  expect_equal(validation$scores[["r2_fg"]], 1 - sum(errors^2) / (399 * var(log(new$stations))))
  expect_match(readLines(dpm_report(validation, tempfile())), "Validation of", all = FALSE)

  ends <- predict(fit, new, interval = "prediction")
  expect_gt(mean(ends[, "lwr"] < log(new$stations) & log(new$stations) < ends[, "upr"]), 0.88)
  exported <- eval(parse(text = dpm_export(fit, "r")), new.env(parent = baseenv()))
  expect_equal(exported(new), predict(fit, new, type = "parts")$f, tolerance = 1e-9)
})
