# f alone, its card and calculators, its figures, and broom's and survival's verbs.

ward <- withr::with_seed(3, {
  n <- 240
  table <- data.frame(
    bili = exp(rnorm(n)), frail = runif(n) < 0.4, noise = rnorm(n),
    unit = sample(c("a", "b"), n, TRUE)
  )
  eta <- 1.3 * log(table$bili) + 1.5 * table$frail
  table$died <- factor(runif(n) < plogis(eta - 1), labels = c("no", "yes"))
  table$time <- ceiling(rexp(n, exp(eta + (table$unit == "b")) / 100))
  table$status <- runif(n) < 0.8
  attr(table$bili, "label") <- "Serum bilirubin"
  attr(table$died, "label") <- "Death in hospital"
  table
})
own <- ward[1:6, c("bili", "frail")]
risk_fit <- quick(died ~ bili + frail + noise, ward, equation = TRUE)
time_fit <- quick(survival::Surv(time, status) ~ bili + frail + noise + strata(unit), ward,
  equation = TRUE, horizon = 30
)

page_of <- function(code) {
  path <- withr::local_tempfile()
  withr::with_pdf(path, compress = FALSE, useKerning = FALSE, code = code)
  paste(iconv(readLines(path, warn = FALSE), "latin1", "UTF-8"), collapse = "\n")
}

test_that("f predicts and is validated from its own columns, and saves alone", {
  expected <- plogis(predict(risk_fit, ward[1:6, ], type = "parts")$f)
  expect_equal(unname(predict(risk_fit, own, readable = TRUE)), expected)
  expect_equal(unname(predict(risk_fit, readable = TRUE)[1:6]), expected)
  expect_error(predict(risk_fit, own), "lacks columns .*'noise'")
  expect_error(predict(risk_fit, own["frail"], readable = TRUE), "f needs: 'bili'")

  rows <- ward[c("bili", "frail", "died")]
  scores <- suppressWarnings(dpm_validate(risk_fit, rows, readable = TRUE))$scores
  risks <- split(predict(risk_fit, rows, readable = TRUE), rows$died)
  expect_equal(scores[["auc_f"]], mean(outer(risks$yes, risks$no, ">")))

  alone <- dpm_load(dpm_save(risk_fit, withr::local_tempfile(fileext = ".dpm"), readable = TRUE))
  expect_equal(unname(predict(alone, own)), expected)
  expect_equal(suppressWarnings(dpm_validate(alone, rows))$scores, scores)
})

test_that("a formula's other terms may be absent, and trees do not reach f's prediction", {
  rows <- transform(patients, a = sin(id), b = cos(id) > 0, kind = letters[1 + id %% 3])
  fit <- dpm(log(y) ~ log(age) + age:smoker + poly(a, 2) * b + kind:a + dose, rows,
    keep = c("dose", "age:smokerTRUE"), lambda_f = 0.12, flexible = few_trees
  )
  parts <- predict(fit, rows, type = "parts")
  expect_gt(sd(parts$g), 0.01)
  expect_true(any(coef(fit)[grep("smoker", names(coef(fit)))] != 0))
  alone <- predict(fit, rows[c("age", "smoker", "dose")], readable = TRUE)
  expect_equal(unname(alone), parts$f)
  ends <- predict(diabetes_fit, diabetes$x, readable = TRUE, interval = "prediction", level = 0.8)
  expect_equal(ends[, "fit"], predict(diabetes_fit, type = "parts")$f, ignore_attr = TRUE)
  expect_equal(mean(diabetes$y > ends[, 2] & diabetes$y < ends[, 3]), 0.8, tolerance = 0.05)
})

test_that("survfit(), lp and risk are those of coxph()", {
  strata <- survival::strata
  formulas <- c(
    survival::Surv(stop, event) ~ age + year,
    survival::Surv(start, stop, event) ~ age + year + strata(surgery)
  )
  heart <- survival::heart
  for (formula in formulas) {
    fit <- dpm(formula, heart, lambda_f = 1e-9, lambda_g = 1e12)
    cox <- survival::coxph(formula, heart, model = TRUE)
    expect_identical(deparse(formula(fit)), deparse(formula))
    for (rows in list(heart[c(1, 170, 9), ], heart[1, ])) {
      ours <- survival::survfit(fit, rows)
      theirs <- survival::survfit(cox, rows, se.fit = FALSE)
      shared <- setdiff(names(theirs), "call")
      expect_equal(unclass(ours)[shared], unclass(theirs)[shared], tolerance = 1e-3)
      expect_equal(summary(ours)$table, summary(theirs)$table, tolerance = 1e-3)
      expect_output(print(ours), "events +median")
      expect_match(page_of(plot(ours, xlab = "Days")), "Days")
    }
    expect_equal(survival::survfit(fit)$surv, survival::survfit(cox)$surv, tolerance = 1e-3)
    for (type in c("lp", "risk")) {
      expected <- predict(cox, heart[1:9, ], type, reference = "zero")
      expect_equal(predict(fit, new_data = heart[1:9, ], type = type), expected, tolerance = 1e-3)
    }
  }
  expect_error(predict(fit, heart, new_data = heart), "are the same")
  expect_identical(predict(fit, type = "l"), predict(fit, type = "link"))
  expect_error(predict(diabetes_fit, type = "risk"), "two classes or a Surv")
  expect_error(survival::survfit(diabetes_fit), "needs a fit to a Surv")
})

test_that("f's curve, its risk by a time and its exported function agree", {
  rows <- ward[1:6, c("bili", "frail", "unit")]
  risks <- c(predict(time_fit, rows, type = "risk", times = 30, readable = TRUE))
  curves <- survival::survfit(time_fit, rows, readable = TRUE)
  expect_equal(1 - summary(curves, times = 30)$surv, risks)
  eval(parse(text = dpm_export(time_fit, "r")))
  expect_equal(f_risk(rows, rows$unit), risks, tolerance = 1e-6, ignore_attr = TRUE)
})

test_that("a card's totals are its printed points, and its risks are those of its table", {
  card <- dpm_card(time_fit)
  expect_output(print(card), "Serum bilirubin.*TRUE")
  expect_identical(rownames(card$scores), c("card", "f", "difference"))
  rows <- data.frame(bili = c(0.01, 0.01, 99), frail = 1:3 > 1, unit = c("a", "b", "a"))
  most <- tapply(card$points$points, card$points$column, max)
  totals <- predict(card, rows[1:2])
  expect_equal(unname(totals), c(0, most[["frail"]], sum(most)))
  lines <- match(paste(rows$unit, totals), paste(card$risks$stratum, card$risks$total))
  expect_equal(unname(predict(card, rows, type = "risk")), card$risks$risk[lines])
  expect_error(predict(card, rows[1:2], type = "risk"), "strata\\(\\) needs")
  expect_error(dpm_card(diabetes_fit), "two classes or survival")
})

test_that("calculators and the card are written to files, with the columns' labels", {
  for (to in c("html", "card")) {
    path <- dpm_export(risk_fit, to, path = withr::local_tempfile(fileext = ".html"))
    page <- paste(readLines(path, warn = FALSE), collapse = "\n")
    expect_match(page, "Serum bilirubin.*>TRUE<")
  }
  expect_match(page, "Death in hospital")
  path <- dpm_export(risk_fit, "xlsx", path = withr::local_tempfile(fileext = ".xlsx"))
  expect_true("xl/workbook.xml" %in% utils::unzip(path, list = TRUE)$Name)
  expect_error(dpm_export(risk_fit, "xlsx"), "path =")
  expect_error(dpm_export(risk_fit, "xlsx", "risk.xlsx"), "path = \"risk.xlsx\"")
})

test_that("labels come from a table and a vector, and not from a computed term", {
  labels_in <- function(x, y) gather_inputs(x, y, NULL, "outcome", list(), NULL, "auto")$labels
  expect_identical(
    labels_in(ward[1:2], ward$died), list(bili = "Serum bilirubin", outcome = "Death in hospital")
  )
  expect_length(labels_in(log(bili) ~ noise, ward), 0)
})

test_that("R draws every kind of figure that Python has", {
  seen <- NULL
  for (fit in list(risk_fit, time_fit, diabetes_fit)) {
    path <- dpm_save(fit, withr::local_tempfile(fileext = ".dpm"))
    kinds <- reticulate::import("dpm_interp")$load(path)$plot_kinds
    expect_gt(length(kinds), 5)
    for (kind in setdiff(kinds, seen)) {
      page_of({
        before <- par("mar", "mfrow", "cex")
        expect_silent(plot(fit, kind))
        expect_equal(par("mar", "mfrow", "cex"), before)
      })
    }
    seen <- c(seen, kinds)
  }
  expect_match(page_of(plot(risk_fit, "curves", panel = "bili", main = "Mine")), "Mine.*Serum bili")
  expect_error(plot(diabetes_fit, "roc"), "no 'roc' figure.*'calibration'")
  expect_error(plot(risk_fit, "pie"), "type.*pie")
})

test_that("the figures' numbers are the data's", {
  marks <- function(kind) {
    ask("figure", model = risk_fit$model, kind = kind, panel = NULL)[[1]]$marks
  }
  roc <- Find(function(mark) identical(mark$label, "f"), marks("roc"))
  area <- abs(sum(diff(roc$x) * (roc$y[-1] + roc$y[-length(roc$y)]) / 2))
  expect_equal(area, risk_fit$best$auc_f, tolerance = 0.01)
  dots <- unlist(lapply(marks("by_column"), function(mark) if (mark$shape == "points") mark$x))
  expect_equal(sort(dots), sort(risk_fit$by_column$effect))
})

test_that("augment() gives lm()'s columns, and a column for each class", {
  need("broom")
  fit <- unpenalised(log(mpg) ~ wt + hp, mtcars)
  shared <- c(".rownames", "wt", ".fitted", ".resid")
  expected <- broom::augment(lm(log(mpg) ~ wt + hp, mtcars), mtcars)[shared]
  expect_equal(broom::augment(fit, mtcars)[shared], expected, tolerance = 1e-6, ignore_attr = TRUE)
  expect_equal(broom::augment(fit)$.resid, unname(expected$.resid), tolerance = 1e-6)
  expect_false(".resid" %in% names(broom::augment(fit, new_data = mtcars[c("wt", "hp")])))

  rows <- broom::augment(risk_fit, ward, type.predict = "link")
  expect_equal(rows$.resid, (ward$died == "yes") - plogis(rows$.f + rows$.g))
  expect_equal(broom::augment(risk_fit)$.held_out, unname(fitted(risk_fit, held_out = TRUE)))
  expect_named(broom::augment(time_fit), c("time", "event", ".fitted", ".f", ".g", ".held_out"))
  flowers <- broom::augment(dpm(Species ~ ., iris), iris)
  expect_equal(flowers$.resid_setosa, (iris$Species == "setosa") - flowers$.fitted_setosa)
})

test_that("formula() writes out the dot, and names a matrix's columns", {
  dotted <- log(Volume) ~ .
  expect_identical(formula(unpenalised(dotted, trees)), formula(lm(dotted, trees)))
  expect_identical(all.vars(formula(diabetes_fit)[[3]]), colnames(diabetes$x))
  expect_identical(expect_silent(as.formula(risk_fit)), formula(risk_fit))
  expect_error(model.frame(risk_fit), "does not keep its data")
})
