#' Set up or remove the Python side
#'
#' `dpm_install()` installs the Python package dpm-interp, which does the computing, into an
#' environment of its own under `tools::R_user_dir("dpminterp")`. Call it once, and again after
#' updating dpminterp. It needs Python 3.10 or later and a network, and changes no other Python. It
#' leaves out xgboost's GPU code, which is never used, and ends with a small fit, to show that the
#' libraries work. On macOS, xgboost first needs `brew install libomp`.
#'
#' `dpm_uninstall()` deletes that environment, and nothing else. Call it before
#' `remove.packages("dpminterp")`, which would leave it behind.
#'
#' To use a Python that already has dpm-interp, name it in the environment variable
#' `RETICULATE_PYTHON` instead.
#'
#' @param source The folder of a clone of dpm-interp, a wheel, or the URL of a git repository or a
#'   wheel. With `NULL`, it is the clone that holds the working directory, or else the clone from
#'   which dpminterp was installed.
#' @param extras Optional parts: `"biom"` reads HDF5 BIOM and QIIME 2 files, `"parquet"` reads
#'   Parquet, `"statistics"` reads SPSS, Stata and SAS files, and `"dask"` runs on a cluster.
#' @param python The Python to build the environment from. With `NULL`, the first suitable one on
#'   the `PATH`.
#' @return `dpm_install()` gives the path of the environment's Python, and `dpm_uninstall()` whether
#'   there was an environment to remove. Both are invisible.
#' @examples
#' \dontrun{
#' dpm_install()
#' dpm_install("~/dpm-interp", extras = c("biom", "dask"))
#' dpm_uninstall()
#' }
#' @export
dpm_install <- function(source = NULL, extras = "biom", python = NULL) {
  requirement <- pip_requirement(if (is.null(source)) default_source() else source, extras)
  updating <- file.exists(installed_marker()) && is.null(python) && can_update(own_python())
  if (!updating) {
    python <- base_python(python)
    message("Creating ", own_environment())
    install_step(python, "venv", "--clear", own_environment())
  }
  message("Installing ", requirement, "\nThis takes a few minutes.")
  pip <- c("pip", "install", "--quiet", "--disable-pip-version-check")
  # pip would skip a wheel or a repository whose version number has not changed.
  install_step(own_python(), pip, "--force-reinstall", "--no-deps", requirement)
  unlink(installed_marker())
  libraries <- tempfile(fileext = ".txt")
  on.exit(unlink(libraries))
  writeLines(without_gpu(declared_libraries(own_python()), extras), libraries)
  install_step(own_python(), pip, "--requirement", libraries)
  check_small_fit(own_python())
  writeLines(requirement, installed_marker())
  check_same_version(own_python())
  message(
    "dpminterp is ready.",
    if (nzchar(Sys.getenv("RETICULATE_PYTHON"))) " Unset RETICULATE_PYTHON, which overrides this.",
    if (reticulate::py_available()) " Restart R to use it."
  )
  invisible(own_python())
}

#' @rdname dpm_install
#' @export
dpm_uninstall <- function() {
  folder <- own_environment()
  if (!dir.exists(folder)) {
    message("There is nothing to remove at ", folder)
    return(invisible(FALSE))
  }
  # First, so that what a failed removal leaves is never used.
  unlink(installed_marker(), expand = FALSE)
  unlink(folder, recursive = TRUE, expand = FALSE)
  if (dir.exists(folder)) {
    fail(
      "Could not remove all of '", folder, "'. Close any R session that has used dpminterp, ",
      "and call dpm_uninstall() in a new one.",
      class = "dpm_setup_error"
    )
  }
  if (!length(list.files(dirname(folder), all.files = TRUE, no.. = TRUE))) {
    unlink(dirname(folder), recursive = TRUE, expand = FALSE)
  }
  message("Removed ", folder, ". Call dpm_install() before you use dpminterp again.")
  invisible(TRUE)
}

# xgboost and xgboost-cpu own the same folder, so an environment with the first is built anew.
can_update <- function(python) {
  runs(python, paste(
    "import importlib.metadata as m, pip, sys;",
    "sys.exit(sys.platform != 'darwin' and any(d.name == 'xgboost' for d in m.distributions()))"
  ))
}

declared_libraries <- function(python) {
  code <- "import importlib.metadata as m; print(*m.requires('dpm-interp'), sep='\\n')"
  grep("^[[:alnum:]_.-]+ ?($|[][<>=!~;])", run_outside_clone(python, code), value = TRUE)
}

# pip cannot swap one dependency for another, so it is given them all. macOS has no xgboost-cpu,
# and its xgboost has no GPU code.
without_gpu <- function(declared, extras, system = Sys.info()[["sysname"]]) {
  for (extra in extras) declared <- sub(paste0(" *; *extra == .", extra, ".$"), "", declared)
  needed <- declared[!grepl("extra ==", declared, fixed = TRUE)]
  if (system == "Darwin") needed else sub("^xgboost([<>=~ ]|$)", "xgboost-cpu\\1", needed)
}

own_environment <- function() {
  file.path(path.expand(tools::R_user_dir("dpminterp")), "python")
}

own_python <- function() {
  windows <- .Platform$OS.type == "windows"
  file.path(own_environment(), if (windows) "Scripts/python.exe" else "bin/python")
}

# Written last, so that an installation that broke off is never used.
installed_marker <- function() {
  file.path(own_environment(), "installed-from")
}

is_clone <- function(folder) {
  all(file.exists(file.path(folder, c("pyproject.toml", "dpm_interp/__init__.py"))))
}

enclosing_clone <- function(folder) {
  if (is_clone(folder)) folder else if (dirname(folder) != folder) enclosing_clone(dirname(folder))
}

# R runs this line once, in the package's source folder, when it installs the package.
installed_from <- enclosing_clone(getwd())

default_source <- function() {
  for (folder in c(enclosing_clone(getwd()), installed_from)) {
    if (is_clone(folder)) return(folder)
  }
  fail(
    "Cannot find your clone of dpm-interp. Give its folder, as in dpm_install(\"~/dpm-interp\"), ",
    "or a wheel, or a git URL."
  )
}

# Never the bare name: dpm-interp is not on PyPI, where anyone could take that name.
pip_requirement <- function(source, extras) {
  extras <- vapply(extras, check_choice, "", c("biom", "dask", "parquet", "statistics"), "extras")
  extras <- if (length(extras)) paste0("[", paste(extras, collapse = ","), "]")
  source <- check_path(source, "source")
  source <- sub("^(git@[^:/]+):", "ssh://\\1/", source)
  if (grepl("^[a-z+]+://", source)) {
    # Older versions of pip refuse a git URL without a host.
    source <- sub("file:///", "file://localhost/", source, fixed = TRUE)
    as_it_is <- grepl("^git\\+|\\.(whl|zip|tar\\.gz)([#?].*)?$", source)
    return(paste0("dpm-interp", extras, " @ ", if (!as_it_is) "git+", source))
  }
  if (!is_clone(source) && !(utils::file_test("-f", source) && grepl("\\.whl$", source))) {
    fail(
      "'", source, "' is not a clone of dpm-interp, a wheel or a URL. ",
      "Give the folder that holds pyproject.toml."
    )
  }
  paste0(normalizePath(source, "/"), extras)
}

base_python <- function(python) {
  names <- c("python3", paste0("python3.", 14:10), "python")
  candidates <- if (is.null(python)) c(Sys.which(names), "/usr/bin/python3") else check_path(python)
  suitable <- paste(
    "import ensurepip, ssl, sys, sysconfig; v = sysconfig.get_config_var;",
    "sys.exit(sys.version_info < (3, 10) or",
    "not (sys.platform != 'linux' or v('Py_ENABLE_SHARED')))"
  )
  for (candidate in candidates[nzchar(candidates)]) {
    if (runs(candidate, suitable)) return(candidate)
  }
  fail(
    if (is.null(python)) "Found no" else paste0("'", python, "' is not a"),
    " Python 3.10 or later with venv, SSL and a shared library. Install one (on Debian or Ubuntu: ",
    "apt install python3-venv python3-dev), or give its path as python.",
    class = "dpm_setup_error"
  )
}

# pip can succeed where a compiled library will not load.
check_small_fit <- function(python) {
  code <- paste(
    "import dpm_interp._from_r.operations, dpm_interp as dpm;",
    "X, y = dpm.datasets.load_diabetes();",
    "assert dpm.DoublePenaltyRegressor(max_iter=2).fit(X, y).score(X, y) > 0.3"
  )
  output <- run_outside_clone(python, code)
  if (!is.null(attr(output, "status"))) {
    fail(
      "The Python side was installed, but cannot fit a model. ",
      if (any(grepl("libomp", output))) "xgboost needs OpenMP: run `brew install libomp`. ",
      "Mend the cause, or give another Python as python, and call dpm_install() again. ",
      "It ended with:\n", paste(utils::tail(output, 10), collapse = "\n"),
      class = "dpm_setup_error"
    )
  }
}

# The two sides refuse each other unless their versions agree, so "ready" would be untrue.
check_same_version <- function(python, ours = as.character(utils::packageVersion("dpminterp"))) {
  code <- "import dpm_interp; print(dpm_interp.__version__)"
  theirs <- utils::tail(run_outside_clone(python, code), 1)
  if (!identical(theirs, ours)) {
    fail(
      "The Python side was installed as version ", theirs, ", but dpminterp is ", ours, ". ",
      "Install both from one source. In its folder, call install.packages(\"r_bridge\", ",
      "repos = NULL, type = \"source\"), and restart R.",
      class = "dpm_setup_error"
    )
  }
}

# In a clone, Python would otherwise run the sources and not what was installed.
run_outside_clone <- function(python, code) {
  before <- setwd(tempdir())
  on.exit(setwd(before))
  call_python(python, c("-c", shQuote(code)), output = TRUE)
}

install_step <- function(python, ...) {
  arguments <- shQuote(c("-m", ...))
  output <- call_python(python, arguments, output = TRUE)
  if (!is.null(attr(output, "status"))) {
    fail(
      "The installation failed. Check the source, the network and the free disk space, or give ",
      "another Python as python, and call dpm_install() again. It ended with:\n",
      paste(utils::tail(output, 10), collapse = "\n"),
      class = "dpm_setup_error"
    )
  }
}
