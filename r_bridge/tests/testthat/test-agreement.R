expect_glmnet <- function(x, y, lambda, family = "gaussian", alpha = 1, weights = NULL) {
  theirs <- glmnet::glmnet(x, y, family, weights, alpha = alpha, lambda = lambda, thresh = 1e-16)
  ours <- dpm(x, y,
    lambda_f = lambda, lambda_g = 1e15, sample_weight = weights,
    interpretable = if (alpha == 1) dpm_lasso() else dpm_elastic_net(alpha)
  )
  expected <- as.matrix(stats::coef(theirs))[, 1]
  testthat::expect_gt(sum(expected != 0), 3)
  testthat::expect_identical(stats::coef(ours) != 0, expected != 0)
  testthat::expect_equal(stats::coef(ours), expected, tolerance = 1e-4)
  testthat::expect_equal(
    unname(stats::predict(ours, x)), c(stats::predict(theirs, x, type = "response")),
    tolerance = 1e-5
  )
}

test_that("a huge lambda_g leaves R's glmnet on diabetes", {
  need("glmnet")
  for (lambda in c(0.01, 0.05)) expect_glmnet(diabetes$x, diabetes$y, lambda)
  expect_glmnet(diabetes$x, diabetes$y, 0.02, weights = rep(c(1, 3), 221))
  expect_glmnet(diabetes$x, diabetes$y, 0.05, alpha = 0.5)
})

test_that("where collinear columns slow the solver, it still beats glmnet's default precision", {
  need("glmnet")
  theirs <- function(...) coef(glmnet::glmnet(diabetes$x, diabetes$y, lambda = 0.002, ...))[, 1]
  ours <- coef(dpm(diabetes$x, diabetes$y, lambda_f = 0.002, lambda_g = 1e15))
  exact <- theirs(thresh = 1e-16)
  expect_lt(max(abs(ours - exact)), max(abs(theirs() - exact)) / 10)
})

test_that("a huge lambda_g leaves R's glmnet on Goodrich", {
  need("glmnet")
  shared_file("Goodrich.RData")
  goodrich <- dpm_goodrich()
  expect_identical(dim(goodrich$x), c(414L, 99L))
  for (lambda in c(0.005, 0.015)) expect_glmnet(goodrich$x, goodrich$y, lambda)
})

test_that("a huge lambda_g leaves R's binomial glmnet, which models the second level", {
  need("glmnet")
  progression <- factor(ifelse(diabetes$y > 5, "fast", "slow"), c("slow", "fast"))
  for (lambda in c(0.005, 0.04)) expect_glmnet(diabetes$x, progression, lambda, "binomial")
})

test_that("the same seed gives Python's table", {
  expected <- python_table(
    "import dpm_interp as d",
    "model = d.DoublePenaltyRegressor(flexible=d.learners.XGBoost(2, 5, 0.3))",
    "out = d.transect(*d.datasets.load_diabetes(), estimator=model, n_points=5, n_folds=3,",
    "    n_repeats=1, n_jobs=1, progress=False, random_state=1).table"
  )
  expected$in_region <- expected$in_region == "True"
  expected$g_from <- expected$g_from + 1
  table <- as.data.frame(diabetes_fit)
  expect_named(table, names(expected))
  expect_identical(is.na(table), is.na(expected))
  expect_lt(max(abs(table - expected), na.rm = TRUE), 1e-8)
})

test_that("R has every argument of Python, with the same default", {
  python <- reticulate::import("dpm_interp", convert = FALSE)
  twins <- list(
    list(dpm_transect, python$transect), list(dpm, python$DoublePenaltyRegressor),
    list(dpm_lasso, python$learners$Lasso), list(dpm_elastic_net, python$learners$ElasticNet),
    list(dpm_ridge, python$learners$Ridge), list(dpm_xgboost, python$learners$XGBoost),
    list(dpm_matern, python$learners$Matern), list(dpm_clr, python$features$CLR),
    list(dpm_hfe, python$features$HFE), list(dpm_read_table, python$io$read_table),
    list(dpm_prevalence_filter, python$features$PrevalenceFilter)
  )
  defaults_of <- reticulate::py_eval(paste(
    "lambda f: {name: 'required' if p.default is p.empty else p.default or None",
    "for name, p in __import__('inspect').signature(f).parameters.items()}"
  ))
  for (twin in twins) {
    expected <- defaults_of(twin[[2]])
    in_r <- c("X", "estimator", names(formals(twin[[1]])))
    expect_identical(setdiff(names(expected), in_r), character())
    for (name in names(Filter(function(value) length(value) && value != "required", expected))) {
      expect_equal(eval(formals(twin[[1]])[[name]]), expected[[name]], label = name)
    }
  }
  shared <- intersect(names(formals(dpm)), names(formals(dpm_transect)))
  shared <- setdiff(shared, "lambda_f")
  expect_identical(formals(dpm_transect)[shared], formals(dpm)[shared])
})

test_that("set.seed() decides the folds", {
  table_after <- function(seed) {
    set.seed(seed)
    quick(diabetes$x, diabetes$y, lambda_f = 0.01, c = 0, random_state = NULL)$table
  }
  expect_identical(table_after(1), table_after(1))
  expect_false(identical(table_after(1), table_after(2)))
})
