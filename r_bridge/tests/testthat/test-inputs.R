test_that("values come back from Python as they were sent", {
  table <- data.frame(
    number = c(pi, NA, -Inf), whole = c(1L, NA, 3L), flag = c(TRUE, NA, FALSE),
    text = c("Z\u00fcrich", NA, ""), word = c("NA", iconv("\u00e9", "UTF-8", "latin1"), "None"),
    grade = factor(c("low", NA, "high"), c("low", "unused", "high"), ordered = TRUE),
    time = as.POSIXct(c("2020-02-29 12:30:00", NA, "1900-01-01 00:00:00"), "UTC"),
    row.names = c("a", "b", "c")
  )
  wire <- reticulate::import("dpm_interp._from_r.wire", convert = FALSE)
  as_raw <- reticulate::import_builtins()$bytearray
  echo <- function(bytes) as_raw(wire$encode(wire$decode(bytes)))
  for (each in list(table, table[1, ], table[0, 1:3])) {
    expect_equal(decode(echo(encode(each))), each, ignore_attr = !nrow(each))
  }
})

test_that("a matrix, a data frame, a tibble and a formula give one model", {
  need("tibble", "Matrix")
  x <- as.matrix(patients[c("age", "dose")])
  table <- patients[c("age", "dose", "y")]
  expected <- predict(dpm(x, table$y))
  fits <- list(
    dpm(table[1:2], table$y), dpm(tibble::as_tibble(table), "y"), dpm(y ~ ., table),
    dpm(y ~ ., data = tibble::as_tibble(table)), dpm(table, y ~ .), dpm(I(x), table["y"]),
    dpm(Matrix::Matrix(x, sparse = TRUE), table$y), with(table, dpm(y ~ age + dose))
  )
  for (fit in fits) expect_equal(predict(fit, table), expected)
})

test_that("factors, logicals, NA and odd names arrive intact", {
  table <- patients[c("age", "smoker", "site", "dose")]
  names(table) <- c("age [years] <70", "smokes?", "r\u00e9gion", "a`b")
  table[1:5, c(1, 3)] <- NA
  expected <- c(
    "(Intercept)", names(table)[c(1, 4)], "smokes? = TRUE",
    paste("r\u00e9gion =", c("south", "north", "east")), paste(names(table)[c(1, 3)], "is missing")
  )
  expect_named(coef(dpm(table, patients$y)), expected)
  fit <- dpm(y ~ ., cbind(table, y = patients$y))
  expect_named(coef(fit), expected)
  expect_false(anyNA(fitted(fit)))
  expect_equal(predict(fit, droplevels(table[7, 4:1])), fitted(fit)[7])
})

test_that("lars's matrix columns arrive intact", {
  lars <- new.env()
  load(shared_file("diabetes.RData"), lars)
  fit <- dpm(log(y) ~ x, lars$diabetes, lambda_g = 1e15)
  expect_named(coef(fit)[-1], paste0("x.", colnames(diabetes$x)))
  expected <- coef(dpm(diabetes$x, diabetes$y, lambda_g = 1e15))
  expect_equal(unname(coef(fit)), unname(expected), tolerance = 1e-3)
  expect_equal(coef(dpm(lars$diabetes$x, diabetes$y, lambda_g = 1e15)), expected, tolerance = 1e-3)
  expect_equal(predict(fit, lars$diabetes[2:3, ]), fitted(fit)[2:3])
})

test_that("formulas predict new rows as lm() does", {
  train <- patients[1:120, ]
  new <- droplevels(patients[-(1:120), ][patients$site[-(1:120)] != "south", ])
  formulas <- c(
    log(y) ~ . - id, y ~ age * site + dose:smoker, y ~ poly(age, 2) + scale(dose) + I(dose^2),
    y ~ (age + dose + smoker)^2, y ~ site:age + cut(dose, c(-9, 0, 1, 9)), y ~ site * smoker
  )
  for (formula in formulas) {
    expected <- predict(lm(formula, train), new)
    expect_equal(predict(unpenalised(formula, train), new[-1]), expected, tolerance = 1e-6)
  }
})

test_that("an interaction survives a missing value and a new level", {
  fit <- dpm(y ~ age * site, patients)
  expect_warning(gap <- predict(fit, data.frame(age = NA, site = "east")), "missing in 'age'")
  expect_true(is.finite(gap))
  said <- capture_warnings(far <- predict(fit, data.frame(age = 50, site = "west")))
  expect_match(said, "unseen.*'west'", all = FALSE)
  expect_true(is.finite(far))
})

test_that("newdata cannot borrow a column from the workspace", {
  dose <- patients$dose
  expect_error(predict(dpm(y ~ age + dose, patients), patients["age"]), "lacks.*'dose'")
  expect_error(predict(dpm(patients$y ~ patients$age), patients[1:3, ]), "not in newdata")
})

test_that("columns match by name, or by position when they have none", {
  expected <- predict(diabetes_fit, diabetes$x[1:3, ])
  expect_equal(predict(diabetes_fit, diabetes$x[1:3, 10:1]), expected)
  expect_equal(predict(diabetes_fit, unname(diabetes$x[1:3, ])), expected)
  expect_equal(predict(diabetes_fit, diabetes$x[1, ]), expected[1])
  expect_error(predict(diabetes_fit, unname(diabetes$x[, -1])), "newdata has 9 columns")
})

test_that("groups and weights may be vectors or columns, which the dot then leaves out", {
  table <- cbind(patients[c("age", "dose", "y")], household = rep(1:75, 2), w = rep(1:3, 50))
  given <- quick(table[1:2], table$y, groups = table$household, sample_weight = table$w)
  expect_identical(given$settings[c("n_groups", "weighted")], list(n_groups = 75L, weighted = TRUE))
  expect_equal(quick(y ~ ., table, groups = household, sample_weight = w)$table, given$table)
  expect_equal(quick(table, "y", groups = "household", sample_weight = "w")$table, given$table)
  expect_equal(
    predict(unpenalised(y ~ age, table, sample_weight = 1 / w)),
    predict(lm(y ~ age, table, weights = 1 / w))
  )
})

test_that("rows without an outcome are dropped, and the rest keep their numbers", {
  table <- patients[c("age", "dose", "y")]
  table$y[c(1, 3)] <- NA
  for (fitter in c(dpm, quick)) {
    expect_warning(fit <- fitter(y ~ ., table), "dropped: 2 of 150", class = "dpm_warning")
    expect_named(residuals(fit), names(residuals(lm(y ~ ., table))))
    expect_equal(unname(fitted(fit) + residuals(fit)), table$y[-c(1, 3)])
  }
})

test_that("two classes keep their type, and the second is modelled", {
  old <- patients$age + 10 * patients$dose > 45
  outcomes <- list(
    factor(ifelse(old, "aged", "young"), c("unused", "young", "aged")), old, as.numeric(old),
    ifelse(old, "yes", "no")
  )
  for (y in outcomes) {
    fit <- dpm(patients["age"], y, lambda_g = 1e15)
    expect_gt(coef(fit)[["age"]], 0)
    new <- data.frame(age = c(20, 70))
    expected <- y[match(c(FALSE, TRUE), old)]
    if (is.factor(y)) expected <- droplevels(expected)
    expect_identical(unname(predict(fit, new, type = "class")), expected)
    expect_equal(predict(fit, new), plogis(predict(fit, new, type = "link")))
    expect_equal(unname(residuals(fit) + fitted(fit)), as.numeric(old))
  }
  expect_gt(quick(patients["age"], outcomes[[1]])$best$auc_f, 0.8)
  expect_null(dpm(patients["age"], as.numeric(old), family = "gaussian")$classes)
})
