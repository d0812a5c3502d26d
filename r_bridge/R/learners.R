#' Learners for f and g
#'
#' Give these as `interpretable` (f) or `flexible` (g). Any pair works. Python's `Basis` and
#' `FromSklearn` are made of Python code, and are not available in R. For a basis, put its functions
#' in the formula.
#'
#' @param solver `"glmnet"`, `"sklearn"`, or `"auto"`, which is glmnet where it is installed.
#' @param l1_ratio glmnet's `alpha`, above 0 and at most 1.
#' @param max_depth,n_rounds,learning_rate [dpm_transect()] tunes those that are `NULL`. [dpm()]
#'   takes 3, 10 and 0.3.
#' @param max_bin The number of bins for each column. `NULL` suits it to the number of rows.
#' @param subsample,colsample The share of rows for each tree, and of columns for each split.
#' @param max_columns On wider data, the trees get this many of the most informative columns. `NULL`
#'   gives them all.
#' @param standardize,intercept Penalise the coefficients per standard deviation; fit an intercept.
#' @param nu,phi The Matern kernel's smoothness, above half the number of columns, and the inverse
#'   of the distance over which it varies. [dpm_standardize()] puts the columns on one scale.
#' @param projected Make the kernel's functions orthogonal to every linear function.
#' @param domain The box for `projected`: `c(low, high)`, or a matrix with such a row for each
#'   column. `NULL` is the range of the data.
#' @return A description of the learner, of class `dpm_learner`.
#' @examples
#' dpm(mpg ~ ., mtcars, lambda_f = 0.5,
#'   interpretable = dpm_elastic_net(0.5), flexible = dpm_xgboost(max_depth = 2)
#' )
#' dpm(dist ~ speed, cars, lambda_g = "gcv", flexible = dpm_matern(2.5, 1, projected = TRUE))
#' @name learners
NULL

new_part <- function(class, name, ...) {
  structure(list(name = name, settings = list(...)), class = class)
}

#' @rdname learners
#' @export
dpm_lasso <- function(solver = "auto") {
  new_part("dpm_learner", "Lasso", solver = solver)
}

#' @rdname learners
#' @export
dpm_elastic_net <- function(l1_ratio = 0.5, solver = "auto") {
  new_part("dpm_learner", "ElasticNet", l1_ratio = l1_ratio, solver = solver)
}

#' @rdname learners
#' @export
dpm_ridge <- function(standardize = TRUE, intercept = TRUE) {
  new_part("dpm_learner", "Ridge", standardize = standardize, intercept = intercept)
}

#' @rdname learners
#' @export
dpm_xgboost <- function(max_depth = NULL, n_rounds = NULL, learning_rate = NULL, max_bin = NULL,
                        subsample = NULL, colsample = NULL, max_columns = 500) {
  new_part("dpm_learner", "XGBoost",
    max_depth = max_depth, n_rounds = n_rounds, learning_rate = learning_rate, max_bin = max_bin,
    subsample = subsample, colsample = colsample, max_columns = max_columns
  )
}

#' @rdname learners
#' @export
dpm_matern <- function(nu, phi, projected = FALSE, domain = NULL) {
  projected <- check_flag(projected, "projected")
  if (is.matrix(domain)) domain <- unname(split(domain, row(domain)))
  new_part("dpm_learner", "Matern", nu = nu, phi = phi, projected = projected, domain = domain)
}

check_learner <- function(learner, name) {
  if (!inherits(learner, "dpm_learner")) {
    fail(name, " must be a learner, such as dpm_lasso() or dpm_xgboost(). See ?learners.")
  }
  learner
}
