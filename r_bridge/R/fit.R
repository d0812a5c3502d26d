#' Find the most readable model that loses almost nothing
#'
#' Fits y = f(x) + g(x), where f is readable and g is boosted trees. With `equation = TRUE`, f is a
#' short equation, and the points of the transect are its sizes. Otherwise f is a lasso, and along
#' the points one penalty rises as the other falls. Each is scored by repeated cross-validation.
#'
#' A formula works as in [lm()], with these differences. Rows with missing predictors are kept. A
#' factor gets a term for each level, and the lasso picks those that differ from the rest. The dot
#' leaves out a column that is given as `groups` or `weights`. There is always an intercept, except
#' in Cox's model. `offset()` is for counts, and `strata()` for survival.
#'
#' With a phyloseq object or [dpm_read_microbiome()], the predictors are the taxa. The outcome is a
#' sample variable, given by name or in a formula. There the dot stands for the taxa, and other
#' terms add covariates: `bmi ~ . + age`.
#'
#' @param x A matrix, a data frame, a formula, a phyloseq object or the result of
#'   [dpm_read_microbiome()]. Factors, text, logicals, dates and `NA` are all fine. A column whose
#'   values all have haven's labels counts as a factor, and declared missing values are missing.
#'   The report and the plots call a column by its `label` attribute, as haven and Hmisc set it.
#' @param y The outcome: a vector, a column's name or a formula. After a formula, the data. It is
#'   numbers, counts, classes, `Surv(time, status)` or `Surv(start, stop, status)`. Of two classes,
#'   the second level is modelled, as in [glm()]. Rows without an outcome are dropped.
#' @param data The data for a formula.
#' @param groups Rows of one group share a fold. A vector, or a column's name, quoted or not.
#' @param weights,sample_weight The rows' relative weights, given like `groups`, under either name.
#' @param family `"gaussian"`, `"binomial"`, `"multinomial"`, `"poisson"`, `"cox"`, or `"auto"`,
#'   which follows the outcome but never takes it for counts.
#' @param offset For counts, the log of each row's exposure, given like `groups` or as `offset()` in
#'   the formula.
#' @param horizon For survival, the time at which risks are scored. `NULL` is the median time of the
#'   events.
#' @param leave_out Hold out each site or study in turn, in place of random folds, and compare rows
#'   only within a site. It is given like `groups`.
#' @param nested Also repeat every choice inside outer folds, for a score without their optimism.
#' @param keep The names of columns that f always holds, without a penalty.
#' @param interpretable,flexible The [learners] for f and g.
#' @param features `"microbiome"` for the logs of the common taxa's proportions, one of the
#'   [features], or a list of them in order. They are learned inside each fold. `NULL` means none,
#'   except for a phyloseq object or [dpm_read_microbiome()], where it means the relative abundances
#'   of taxa in 5% of samples or, with `terms`, `"microbiome"`. `list()` always means none.
#' @param orthogonal Remove from g whatever f's terms could express, so that the coefficients do
#'   not drain into g.
#' @param one_pass Fit f to the outcome and g to what it leaves, and stop there. `NULL` is `FALSE`,
#'   except that [dpm_transect()] may turn it on when it tunes the trees.
#' @param on_residuals `FALSE` fits the trees to the outcome itself, in one pass, and g is that fit
#'   less f. `NULL` is `TRUE`, except that [dpm_transect()] may turn it off when the trees do better
#'   so.
#' @param equation `TRUE` makes f an equation of at most twelve columns, each a line, a curve or a
#'   table of levels. [dpm_equation()] steers it. The points of a transect are then its sizes.
#' @param terms Make f an equation of at most this many terms, such as 12: columns, logs, hinges,
#'   steps, levels and products. The points of a transect are then its sizes.
#' @param promote Give f up to this many hinges, steps and products that the trees find.
#' @param max_iter,tol Backfitting stops after `max_iter` iterations, or when the objective falls by
#'   less than the share `tol`.
#' @param n_points The number of points, unless `lambda_f` gives them.
#' @param lambda_f,c The points, on glmnet's scale, and the constant in
#'   `log10(lambda_f) + log10(lambda_g) = c`. With `NULL`, they are found from the data.
#' @param n_folds,n_repeats The cross-validation. `NULL` repeats it until the result has settled, at
#'   most 10 times.
#' @param protocol `"whole"`, or the paper's `"stepwise"`, which leaks a little between folds.
#' @param tolerance The region holds the points whose error is within this share of the lowest.
#' @param full_grid Also score every pair of the penalties.
#' @param n_jobs Worker processes; -1 is one for each core. It never changes the result.
#' @param random_state A seed, which gives the same result as in Python. With `NULL`, it is drawn
#'   from R's generator, so [set.seed()] applies. With a `checkpoint`, `NULL` is 0, so that the
#'   same call has the same folds.
#' @param progress Show progress, and the expected time of a long run.
#' @param checkpoint A folder that keeps finished work, from which the same call carries on.
#' @param scheduler The address of a Dask scheduler, whose workers then do the work.
#' @return A list of class `dpm_transect`, which [saveRDS()] keeps whole. Its documented parts:
#'   \describe{
#'     \item{`table`}{A row for each point: the penalties, the held-out scores with their 95%
#'       intervals, `in_region`, and in `g_from` the row whose trees it uses. [as.data.frame()]
#'       returns it.}
#'     \item{`rules`, `best`}{The row that each rule chooses, and the row of `"balance"` itself.}
#'     \item{`baselines`}{Each learner alone, tuned, on the same folds.}
#'     \item{`by_column`, `pairs`}{What each column of f does and whether it is firm, and how
#'       one column changes another's effect.}
#'     \item{`gain`}{With `keep`: the kept columns' own score, and what the others add to it.}
#'     \item{`effects`, `effect_details`}{With `keep`: estimates and intervals, which [confint()]
#'       also gives, and the same with the crude estimates, the rows and the controls.}
#'     \item{`nested`}{The scores with `nested`.}
#'     \item{`by_fold`, `across_sites`}{With `leave_out`: each site's scores, and their
#'       random-effects mean with the range to expect at a new site.}
#'     \item{`proportional_hazards`}{For survival, a test for each term, as from `cox.zph()`.}
#'     \item{`calibration`, `decision_curve`}{Of the held-out predictions.}
#'     \item{`drivers`}{The columns behind g, by their mean absolute contribution.}
#'     \item{`grid`, `grid_gap`}{With `full_grid`: each pair's scores, and how far the best
#'       correlation is above the transect's.}
#'     \item{`promoted`}{With `promote`: the terms, and the R-squared of f as each is added.}
#'     \item{`c`, `warnings`, `settings`, `versions`}{How the run went, and what made it.}
#'   }
#' @seealso [coef.dpm()], [predict.dpm()], [plot.dpm_transect()], [dpm_card()], [dpm_report()]
#' @examples
#' d <- dpm_diabetes()
#' set.seed(1)
#' # Few folds, repeats and rounds keep the example short.
#' fit <- dpm_transect(d$x, d$y,
#'   equation = TRUE, n_folds = 3, n_repeats = 1, flexible = dpm_xgboost(2, 10, 0.3), n_jobs = 1
#' )
#' summary(fit)
#' plot(fit, "curves")
#' predict(fit, d$x[1:3, ], readable = TRUE)
#' @export
dpm_transect <- function(x, y = NULL, data = NULL, groups = NULL, sample_weight = NULL,
                         family = "auto", interpretable = dpm_lasso(), flexible = dpm_xgboost(),
                         features = NULL, orthogonal = FALSE, one_pass = NULL, on_residuals = NULL,
                         promote = 0, max_iter = 20, tol = 1e-3, n_points = 15, lambda_f = NULL,
                         c = NULL, n_folds = 5, n_repeats = NULL, protocol = "whole",
                         tolerance = 0.02, full_grid = FALSE, n_jobs = -1, random_state = NULL,
                         progress = TRUE, checkpoint = NULL, scheduler = NULL, weights = NULL,
                         terms = NULL, keep = NULL, offset = NULL, horizon = NULL,
                         leave_out = NULL, nested = FALSE, equation = NULL) {
  per_row <- list(
    leave_out = list(expression = substitute(leave_out), value = function() leave_out),
    offset = list(expression = substitute(offset), value = function() offset),
    groups = list(expression = substitute(groups), value = function() groups),
    sample_weight = given_weights(environment())
  )
  inputs <- gather_inputs(x, y, data, short_text(substitute(y)), per_row, parent.frame(), family)
  if (is.null(random_state)) random_state <- if (is.null(checkpoint)) draw_seed() else 0
  description <- ask("transect",
    x = inputs$x, rows = inputs$rows, outcome = inputs$outcome, unused = inputs$unused,
    estimator = estimator_settings(environment(), inputs), labels = inputs$labels,
    n_points = n_points, lambda_f = if (!is.null(lambda_f)) unname(as.list(lambda_f)), c = c,
    n_folds = n_folds, n_repeats = n_repeats, protocol = protocol, tolerance = tolerance,
    full_grid = check_flag(full_grid, "full_grid"), n_jobs = n_jobs, random_state = random_state,
    progress = check_flag(progress, "progress"), scheduler = scheduler, horizon = horizon,
    nested = check_flag(nested, "nested"),
    checkpoint = if (!is.null(checkpoint)) check_path(checkpoint, "checkpoint")
  )
  new_fit(description, inputs, match.call())
}

#' Fit one model at given penalties
#'
#' Fits y = f(x) + g(x) by backfitting. To choose the penalties, and to learn how well the model
#' predicts, use [dpm_transect()].
#'
#' @inheritParams dpm_transect
#' @param lambda_f f's penalty. For the lasso it is glmnet's `lambda`.
#' @param lambda_g g's penalty. For a kernel, `"gcv"` chooses it.
#' @param weights,sample_weight A vector, or a column's name, quoted or not, under either name. A
#'   row of weight 2 counts twice in the loss.
#' @param random_state A seed for the learners that draw at random. With `NULL`, it is drawn from
#'   R's generator.
#' @return A list of class `dpm`, which [saveRDS()] keeps whole. It has `lambda_f`, `lambda_g`,
#'   `n_iter`, and the `objective` at each iteration.
#' @seealso [coef.dpm()], [predict.dpm()], [dpm_explain()]
#' @examples
#' coef(dpm(mpg ~ ., mtcars, equation = TRUE))
#'
#' d <- dpm_diabetes()
#' dpm(d$x, d$y, lambda_f = 0.01, lambda_g = 100)
#'
#' fit <- dpm(log(Ozone) ~ Temp * Wind + Solar.R, subset(airquality, !is.na(Ozone)))
#' coef(fit)
#' @export
dpm <- function(x, y = NULL, data = NULL, lambda_f = 0.01, lambda_g = 10, sample_weight = NULL,
                family = "auto", interpretable = dpm_lasso(), flexible = dpm_xgboost(),
                features = NULL, orthogonal = FALSE, one_pass = NULL, on_residuals = NULL,
                promote = 0, max_iter = 20, tol = 1e-3, random_state = NULL, weights = NULL,
                terms = NULL, keep = NULL, offset = NULL, equation = NULL) {
  per_row <- list(
    offset = list(expression = substitute(offset), value = function() offset),
    sample_weight = given_weights(environment())
  )
  inputs <- gather_inputs(x, y, data, short_text(substitute(y)), per_row, parent.frame(), family)
  estimator <- c(
    estimator_settings(environment(), inputs),
    list(lambda_f = lambda_f, lambda_g = lambda_g),
    list(random_state = if (is.null(random_state)) draw_seed() else random_state)
  )
  description <- ask("fit",
    x = inputs$x, rows = inputs$rows, outcome = inputs$outcome, estimator = estimator
  )
  new_fit(description, inputs, match.call())
}

families <- c("auto", "gaussian", "binomial", "multinomial", "poisson", "cox")

estimator_settings <- function(arguments, inputs) {
  family <- check_choice(arguments$family, families, "family")
  # In R a factor is classes, even if its levels are numbers.
  if (family == "auto" && nlevels(inputs$rows$y) > 2) family <- "multinomial"
  flag_or_null <- function(name) {
    if (!is.null(arguments[[name]])) check_flag(arguments[[name]], name)
  }
  equation <- equation_settings(arguments$equation)
  list(
    family = family,
    equation = equation,
    keep = if (!is.null(arguments$keep)) as.list(unname(arguments$keep)),
    interpretable = if (!eval(quote(missing(interpretable)), arguments)) {
      check_learner(arguments$interpretable, "interpretable")
    },
    flexible = check_learner(arguments$flexible, "flexible"),
    steps = feature_steps(arguments$features, inputs$covariates, c(arguments$terms, equation)),
    orthogonal = check_flag(arguments$orthogonal, "orthogonal"),
    one_pass = flag_or_null("one_pass"),
    on_residuals = flag_or_null("on_residuals"),
    promote = arguments$promote,
    terms = arguments$terms,
    max_iter = arguments$max_iter,
    tol = arguments$tol
  )
}

draw_seed <- function() {
  sample.int(.Machine$integer.max, 1)
}

# do.call() passes the data itself, which is no name.
short_text <- function(expression) {
  if (is.language(expression)) deparse1(expression) else "y"
}

new_fit <- function(description, inputs = NULL, call = NULL) {
  fit <- description
  fit$call <- call
  fit$design <- inputs$design
  fit$gain <- unlist(fit$settings$gain)
  fit$nested <- unlist(fit$settings$nested)
  fit$classes <- own_classes(fit$settings$classes, inputs$y)
  if (is.null(fit$table)) return(structure(fit, class = "dpm"))
  fit$rules <- unlist(fit$rules)
  fit$best <- fit$table[fit$rules[["balance"]], ]
  fit$warnings <- as.character(fit$warnings)
  fit$versions <- unlist(fit$versions)
  structure(fit, class = c("dpm_transect", "dpm"))
}

# The classes in the type that the outcome had.
own_classes <- function(labels, y) {
  if (is.null(labels) || is.null(y)) return(labels)
  y <- plain_columns(y, "y")[[1]]
  if (is.factor(y)) factor(labels, labels) else y[match(labels, y)]
}
