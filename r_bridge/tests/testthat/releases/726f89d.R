# What this release offered. These lists never lose an entry.

released_functions <- list(
  dpm = alist(
    x, y = NULL, data = NULL, lambda_f = 0.01, lambda_g = 10, sample_weight = NULL, family = "auto",
    interpretable = dpm_lasso(), flexible = dpm_xgboost(), features = NULL, orthogonal = FALSE,
    one_pass = NULL, on_residuals = NULL, promote = 0, max_iter = 20, tol = 0.001,
    random_state = NULL, weights = NULL, terms = NULL, keep = NULL, offset = NULL
  ),
  dpm_clr = alist(pseudocount = NULL, exclude = NULL),
  dpm_diabetes = alist(log = TRUE),
  dpm_elastic_net = alist(l1_ratio = 0.5, solver = "auto"),
  dpm_explain = alist(fit, newdata, s = "balance"),
  dpm_export = alist(fit, to, s = "balance"),
  dpm_goodrich = alist(log = TRUE),
  dpm_hfe = alist(max_correlation = 0.7, lineages = NULL, exclude = NULL),
  dpm_install = alist(source = NULL, extras = "biom", python = NULL),
  dpm_lasso = alist(solver = "auto"),
  dpm_load = alist(path),
  dpm_log_abundance = alist(pseudocount = NULL, exclude = NULL),
  dpm_matern = alist(nu, phi, projected = FALSE, domain = NULL),
  dpm_prevalence_filter = alist(min_prevalence = 0.1, detection = 0, exclude = NULL),
  dpm_read_abundance = alist(
    path, taxonomy = NULL, samples = NULL, "...", label = NULL, scale = NULL
  ),
  dpm_read_microbiome = alist(
    path, metadata = NULL, taxonomy = NULL, samples = NULL, id_column = NULL, "...", label = NULL,
    scale = NULL, min_reads = NULL
  ),
  dpm_read_table = alist(
    path, sep = NULL, decimal = NULL, encoding = NULL, header_row = NULL, na = NULL, sheet = NULL,
    text_columns = NULL, categorical = NULL, date_order = NULL, below_limit = NULL
  ),
  dpm_relative_abundance = alist(exclude = NULL),
  dpm_report = alist(fit, path = "report.html"),
  dpm_ridge = alist(standardize = TRUE, intercept = TRUE),
  dpm_save = alist(fit, path),
  dpm_standardize = alist(),
  dpm_transect = alist(
    x, y = NULL, data = NULL, groups = NULL, sample_weight = NULL, family = "auto",
    interpretable = dpm_lasso(), flexible = dpm_xgboost(), features = NULL, orthogonal = FALSE,
    one_pass = NULL, on_residuals = NULL, promote = 0, max_iter = 20, tol = 0.001, n_points = 15,
    lambda_f = NULL, c = NULL, n_folds = 5, n_repeats = NULL, protocol = "whole", tolerance = 0.02,
    full_grid = FALSE, n_jobs = -1, random_state = NULL, progress = TRUE, checkpoint = NULL,
    scheduler = NULL, weights = NULL, terms = NULL, keep = NULL, offset = NULL, horizon = NULL,
    leave_out = NULL, nested = FALSE
  ),
  dpm_validate = alist(
    fit, newdata, y = NULL, s = "balance", groups = NULL, weights = NULL, offset = NULL
  ),
  dpm_xgboost = alist(
    max_depth = NULL, n_rounds = NULL, learning_rate = NULL, max_bin = NULL, subsample = NULL,
    colsample = NULL, max_columns = 500
  )
)

released_methods <- list(
  `[.dpm_labelled` = alist(x, "..."),
  as.data.frame.dpm = alist(x, row.names = NULL, optional = FALSE, "..."),
  coef.dpm = alist(object, s = "balance", "..."),
  confint.dpm = alist(object, parm, level = 0.95, "..."),
  fitted.dpm = alist(object, s = "balance", held_out = FALSE, "..."),
  glance.dpm = alist(x, s = "balance", "..."),
  nobs.dpm = alist(object, "..."),
  plot.dpm = alist(x, type = "coefficients", "..."),
  plot.dpm_transect = alist(x, type = "correlation", s = "balance", "..."),
  predict.dpm = alist(
    object, newdata = NULL, s = "balance", type = "response", "...", offset = NULL, times = NULL,
    interval = "none", level = 0.95
  ),
  print.dpm = alist(x, digits = 3, "..."),
  print.dpm_microbiome = alist(x, "..."),
  print.dpm_transect = alist(x, digits = 3, "..."),
  print.dpm_validation = alist(x, "..."),
  print.summary.dpm = alist(x, "..."),
  residuals.dpm = alist(object, s = "balance", held_out = FALSE, "..."),
  summary.dpm = alist(object, "..."),
  tidy.dpm = alist(x, s = "balance", "...")
)

released_contents <- list(
  transect = c(
    "table", "rules", "baselines", "c", "grid", "grid_gap", "promoted", "drivers", "curves",
    "effects", "by_fold", "calibration", "decision_curve", "warnings", "settings", "versions",
    "words", "terms", "y", "row_names", "held_out", "model", "training", "call", "design", "best"
  ),
  one = c(
    "lambda_f", "lambda_g", "objective", "n_iter", "settings", "terms", "model", "y", "row_names",
    "training", "call", "design"
  ),
  table = c(
    "lambda_f", "lambda_g", "corr_f", "corr_g", "corr_fg", "r2_f", "r2_fg", "share_f", "r2_gain",
    "n_terms", "corr_f_low", "corr_f_high", "corr_g_low", "corr_g_high", "corr_fg_low",
    "corr_fg_high", "r2_f_low", "r2_f_high", "r2_fg_low", "r2_fg_high", "share_f_low",
    "share_f_high", "r2_gain_low", "r2_gain_high", "n_terms_low", "n_terms_high", "in_region"
  ),
  baselines = c("r2", "corr", "r2_low", "r2_high", "corr_low", "corr_high", "penalty"),
  tidy = c("term", "label", "estimate", "standardized", "selected", "stability"),
  glance = c(
    "lambda_f", "lambda_g", "corr_f", "corr_g", "corr_fg", "r2_f", "r2_fg", "share_f", "r2_gain",
    "n_terms", "corr_f_low", "corr_f_high", "corr_g_low", "corr_g_high", "corr_fg_low",
    "corr_fg_high", "r2_f_low", "r2_f_high", "r2_fg_low", "r2_fg_high", "share_f_low",
    "share_f_high", "r2_gain_low", "r2_gain_high", "n_terms_low", "n_terms_high", "in_region",
    "nobs"
  ),
  tidy_one = c("term", "label", "estimate", "standardized"),
  glance_one = c("lambda_f", "lambda_g", "n_iter", "nobs"),
  parts = c("f", "g"),
  explain = c("f", "g"),
  data_set = c("x", "y"),
  summary = c("text", "coefficients"),
  prediction = c("fit", "lwr", "upr"),
  kept = c(
    "table", "rules", "baselines", "c", "grid", "grid_gap", "promoted", "drivers", "curves",
    "effects", "by_fold", "calibration", "decision_curve", "warnings", "settings", "versions",
    "words", "terms", "y", "row_names", "held_out", "model", "training", "call", "design", "gain",
    "classes", "best"
  ),
  equation_table = c(
    "max_terms", "lambda_f", "lambda_g", "corr_f", "corr_g", "corr_fg", "r2_f", "r2_fg", "share_f",
    "r2_gain", "auc_f", "brier_f", "auc_fg", "brier_fg", "n_terms", "corr_f_low", "corr_f_high",
    "corr_g_low", "corr_g_high", "corr_fg_low", "corr_fg_high", "r2_f_low", "r2_f_high",
    "r2_fg_low", "r2_fg_high", "share_f_low", "share_f_high", "r2_gain_low", "r2_gain_high",
    "auc_f_low", "auc_f_high", "brier_f_low", "brier_f_high", "auc_fg_low", "auc_fg_high",
    "brier_fg_low", "brier_fg_high", "n_terms_low", "n_terms_high", "within_noise", "in_region"
  ),
  effects = c("term", "estimate", "low", "high"),
  confint = c("2.5 %", "97.5 %"),
  by_fold = c(
    "n_rows", "corr_f", "corr_g", "corr_fg", "r2_f", "r2_fg", "share_f", "r2_gain", "auc_f",
    "brier_f", "auc_fg", "brier_fg", "corr_f_low", "corr_f_high", "corr_g_low", "corr_g_high",
    "corr_fg_low", "corr_fg_high", "r2_f_low", "r2_f_high", "r2_fg_low", "r2_fg_high",
    "share_f_low", "share_f_high", "r2_gain_low", "r2_gain_high", "auc_f_low", "auc_f_high",
    "brier_f_low", "brier_f_high", "auc_fg_low", "auc_fg_high", "brier_fg_low", "brier_fg_high"
  ),
  calibration = c(
    "part", "slope", "slope_low", "slope_high", "intercept", "in_the_large", "brier"
  ),
  decision_curve = c("threshold", "f", "fg", "all"),
  validation = c(
    "scores", "calibration", "decision_curve", "shifts", "warnings", "summary", "page"
  ),
  scores = c(
    "corr_f", "corr_g", "corr_fg", "r2_f", "r2_fg", "share_f", "r2_gain", "auc_f", "brier_f",
    "auc_fg", "brier_fg", "corr_f_low", "corr_f_high", "corr_g_low", "corr_g_high", "corr_fg_low",
    "corr_fg_high", "r2_f_low", "r2_f_high", "r2_fg_low", "r2_fg_high", "share_f_low",
    "share_f_high", "r2_gain_low", "r2_gain_high", "auc_f_low", "auc_f_high", "brier_f_low",
    "brier_f_high", "auc_fg_low", "auc_fg_high", "brier_fg_low", "brier_fg_high"
  ),
  shifts = c("column", "term", "training", "new", "shift")
)
