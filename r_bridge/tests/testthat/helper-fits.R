# Skip a test that cannot run here, except in CI, where nothing may be missing.
unavailable <- function(reason) {
  if (Sys.getenv("CI") == "true") stop(reason) else testthat::skip(reason)
}

need <- function(...) {
  for (package in c(...)) {
    if (!requireNamespace(package, quietly = TRUE)) unavailable(paste(package, "is not installed"))
  }
}

shared_file <- function(...) {
  path <- file.path(Sys.getenv("DPM_INTERP_DATA"), ...)
  if (!file.exists(path)) {
    give_up <- if (Sys.getenv("DPM_INTERP_DATA_OPTIONAL") == "true") testthat::skip else unavailable
    give_up(paste("The public test data is not here: DPM_INTERP_DATA lacks", file.path(...)))
  }
  path
}

example_data <- function(name) {
  need("phyloseq")
  get(utils::data(list = name, package = "phyloseq", envir = environment()))
}

few_trees <- dpm_xgboost(2, 5, 0.3)

quick <- function(..., n_points = 3, n_jobs = 1, progress = FALSE, random_state = 1) {
  dpm_transect(...,
    n_points = n_points, n_folds = 3, n_repeats = 1, flexible = few_trees, n_jobs = n_jobs,
    progress = progress, random_state = random_state
  )
}

# With no penalty on f and none of g left, the model is least squares.
unpenalised <- function(...) {
  dpm(..., interpretable = dpm_ridge(), lambda_f = 0, lambda_g = 1e15)
}

patients <- withr::with_seed(1, {
  n <- 150
  table <- data.frame(
    id = seq_len(n), age = runif(n, 20, 70), dose = rnorm(n), smoker = runif(n) < 0.4,
    site = factor(sample(c("south", "north", "east"), n, TRUE), c("south", "north", "east"))
  )
  table$y <- with(table, exp(age / 50 + abs(dose) + smoker / 2 + (site == "east") + rnorm(n) / 5))
  table
})

diabetes <- dpm_diabetes()
diabetes_fit <- quick(diabetes$x, diabetes$y, n_points = 5, full_grid = TRUE)

# Run Python code that owes nothing to the R package, and read the table that it leaves as `out`.
python_table <- function(...) {
  path <- withr::local_tempfile()
  reticulate::py_run_string(paste(..., sprintf("out.to_csv(r'%s', index=False)", path), sep = "\n"))
  utils::read.csv(path)
}

# Start a new R process on a script. Its standard error and output arrive together.
start_r <- function(code, env = character()) {
  need("callr", "ps")
  script <- tempfile(fileext = ".R")
  writeLines(c("library(dpminterp)", deparse(code)), script)
  variables <- c(RETICULATE_PYTHON = reticulate::py_exe(), R_TESTS = "")
  variables[names(env)] <- env
  callr::process$new(file.path(R.home("bin"), "Rscript"), script,
    stdout = tempfile(), stderr = "2>&1", env = c("current", variables), cleanup_tree = TRUE
  )
}

output_of <- function(process) {
  readLines(process$get_output_file(), warn = FALSE)
}

run_r <- function(...) {
  process <- start_r(...)
  process$wait()
  # joblib's resource tracker outlives R for a moment, and that is when it would complain.
  wait_for(function() !length(survivors(process)))
  output_of(process)
}

survivors <- function(process) {
  ps::ps_find_tree(process$.__enclos_env__$private$tree_id)
}

wait_for <- function(is_done) {
  for (attempt in 1:1800) {
    if (is_done()) return(invisible())
    Sys.sleep(0.1)
  }
  stop("Gave up waiting.")
}
