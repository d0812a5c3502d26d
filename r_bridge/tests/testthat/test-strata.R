heart <- transform(survival::heart, era = ifelse(year > 3, "late", "early"))

test_that("Surv() with starts and strata() give coxph's coefficients and curves", {
  strata <- survival::strata
  formula <- survival::Surv(start, stop, event) ~ age + transplant + strata(surgery, era)
  fit <- dpm(formula, heart, lambda_f = 1e-9, lambda_g = 1e12)
  cox <- survival::coxph(formula, heart, model = TRUE)
  expect_equal(unname(coef(fit)), unname(coef(cox)), tolerance = 1e-3)

  rows <- heart[c(1, 170), ]
  expected <- summary(survival::survfit(cox, rows), times = c(10, 30))$surv
  curves <- predict(fit, rows, type = "survival", times = c(10, 30))
  expect_equal(c(t(curves)), expected, tolerance = 1e-3)
  alone <- predict(fit, rows[2, ], type = "survival", times = c(10, 30), start = 10)
  expect_equal(c(alone), c(1, curves[2, 2] / curves[2, 1]))
  expect_error(
    predict(fit, rows[c("age", "transplant")], type = "survival", times = 10), "strata\\(\\) needs"
  )
})

test_that("a transect keeps strata out of the dot, tests its terms and validates by stratum", {
  lung <- survival::lung[c("time", "status", "age", "sex", "ph.ecog")]
  fit <- suppressWarnings(dpm_transect(survival::Surv(time, status) ~ . + strata(sex),
    lung[1:150, ],
    lambda_f = 1e-4, n_repeats = 1, flexible = dpm_xgboost(2, 2, 0.3), n_jobs = 1,
    random_state = 1, progress = FALSE
  ))
  expect_equal(fit$proportional_hazards$term, c("age", "ph.ecog", "(all terms)"))
  new <- lung[151:228, ]
  validation <- suppressWarnings(dpm_validate(fit, new, horizon = 200))
  risks <- 1 - predict(fit, new, type = "survival", times = 200)
  expect_equal(validation$calibration$expected[2], mean(risks))
})

test_that("a censoring flag gets a warning, and strata() needs survival", {
  rows <- transform(survival::veteran, CNSR = 1 - status)
  expect_warning(dpm(survival::Surv(time, CNSR) ~ karno, rows), "named like a censoring flag")
  expect_no_warning(dpm(survival::Surv(time, CNSR == 0) ~ karno, rows))
  expect_error(dpm(time ~ karno + strata(trt), rows), "needs a Surv")
})
