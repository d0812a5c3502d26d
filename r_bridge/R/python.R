# Start the Python side, and send it requests.

ask <- function(operation, ...) {
  arguments <- list(...)
  if (is.null(state$serve)) start_python()
  request <- list(version = state$version, operation = operation, arguments = arguments)
  reply <- decode(state$serve(encode(request)))
  for (message in reply$warnings) warn(message)
  if (!is.null(reply$interrupted)) interrupt()
  if (!is.null(reply$error)) fail(reply$error, class = reply$class)
  decode(reply$value)
}

start_python <- function() {
  # Without this, reticulate offers to install a Miniconda that would not have the package either.
  offer <- Sys.getenv("RETICULATE_MINICONDA_ENABLED", "TRUE")
  Sys.setenv(RETICULATE_MINICONDA_ENABLED = "FALSE")
  on.exit(Sys.setenv(RETICULATE_MINICONDA_ENABLED = offer))
  if (!reticulate::py_available()) choose_python()
  module <- tryCatch(reticulate::import("dpm_interp._from_r"), error = no_python)
  reg.finalizer(state, function(state) try(module$finish(), silent = TRUE), onexit = TRUE)
  state$version <- as.character(utils::packageVersion("dpminterp"))
  state$serve <- module$serve
}

# R keeps the first Python that it starts, so none is started until one has the package.
choose_python <- function() {
  if (nzchar(Sys.getenv("RETICULATE_PYTHON"))) return()
  if (file.exists(installed_marker())) {
    return(reticulate::use_python(own_python(), required = TRUE))
  }
  found <- tryCatch(reticulate::py_discover_config("dpm_interp"), error = function(error) NULL)
  # In a clone, any Python sees the sources, though it lacks the libraries that they need.
  usable <- !is.null(found$required_module_path) && runs(found$python, "import xgboost, rdata")
  if (!usable) no_python()
  reticulate::use_python(found$python, required = TRUE)
}

no_python <- function(error = NULL) {
  chosen <- Sys.getenv("RETICULATE_PYTHON")
  fail(
    "The Python side of dpminterp is not set up. Call dpm_install() once",
    if (!is.null(error)) paste0(", and restart R. Starting it gave: ", first_line(error)),
    if (is.null(error)) ".",
    if (nzchar(chosen)) paste0("\nRETICULATE_PYTHON selects '", chosen, "'. Unset it first."),
    class = "dpm_setup_error"
  )
}

first_line <- function(error) {
  sub("\n.*", "", conditionMessage(error))
}

runs <- function(python, code) {
  arguments <- c("-c", shQuote(code))
  suppressWarnings(system2(python, arguments, stdout = FALSE, stderr = FALSE)) == 0
}
