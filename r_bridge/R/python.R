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
  module <- if (reticulate::py_available()) {
    import_bridge()
  } else {
    # Without this, reticulate offers to install a Miniconda that would not have the package either.
    with_variable("RETICULATE_MINICONDA_ENABLED", "FALSE", {
      # Unlike use_python(), the variable outranks reticulate's guess that a folder with a
      # pyproject.toml, such as the clone, is a Poetry project.
      with_variable("RETICULATE_PYTHON", choose_python(), import_bridge())
    })
  }
  if (inherits(module, "error")) no_python(module)
  reg.finalizer(state, function(state) try(module$finish(), silent = TRUE), onexit = TRUE)
  state$version <- as.character(utils::packageVersion("dpminterp"))
  state$serve <- module$serve
}

import_bridge <- function() {
  tryCatch(reticulate::import("dpm_interp._from_r"), error = identity)
}

with_variable <- function(name, value, code) {
  set <- function(value) do.call(Sys.setenv, stats::setNames(list(value), name))
  before <- Sys.getenv(name, NA)
  on.exit(if (is.na(before)) Sys.unsetenv(name) else set(before))
  set(value)
  code
}

# R keeps the first Python that it starts, so none is started until one has the package.
choose_python <- function() {
  if (nzchar(Sys.getenv("RETICULATE_PYTHON"))) return(Sys.getenv("RETICULATE_PYTHON"))
  if (file.exists(installed_marker())) return(own_python())
  found <- tryCatch(
    suppressWarnings(reticulate::py_discover_config("dpm_interp")),
    error = function(error) NULL
  )
  # In a clone, any Python sees the sources, though it lacks the libraries that they need.
  usable <- !is.null(found$required_module_path) && runs(found$python, "import xgboost, rdata")
  if (usable) found$python else no_python()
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
  call_python(python, c("-c", shQuote(code)), output = FALSE) == 0
}

# R puts the system's libraries first on the path, where a Python would find another's libpython.
call_python <- function(python, arguments, output) {
  query <- c("-c", shQuote("import sysconfig; print(sysconfig.get_config_var('LIBDIR') or '')"))
  own <- tryCatch(
    suppressWarnings(system2(python, query, stdout = TRUE, stderr = FALSE)),
    error = function(error) NULL
  )
  folders <- c(own, Sys.getenv("LD_LIBRARY_PATH"))
  with_variable("LD_LIBRARY_PATH", paste(folders[nzchar(folders)], collapse = ":"), {
    suppressWarnings(system2(python, arguments, stdout = output, stderr = output))
  })
}
