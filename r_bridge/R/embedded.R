# What dpm_interp.r_bridge calls. It runs these files in an R that rpy2 has embedded in Python,
# without installing them, so it does by hand what NAMESPACE does for the package.

register_methods <- function(package) {
  for (method in grep("\\.dpm(_[a-z]+)?$", ls(package), value = TRUE)) {
    generic <- sub("\\.(summary\\.)?dpm(_[a-z]+)?$", "", method)
    register_method(generic, substring(method, nchar(generic) + 2), package[[method]])
  }
}

register_method <- function(generic, class, method) {
  force(class)
  force(method)
  home <- switch(generic, tidy = , glance = , augment = "generics", survfit = "survival", "stats")
  register <- function(...) registerS3method(generic, class, method, asNamespace(home))
  if (home == "stats" || isNamespaceLoaded(home)) register()
  setHook(packageEvent(home, "onLoad"), register)
}

attach_functions <- function() {
  package <- environment(attach_functions)
  name <- "dpm_interp.r_bridge"
  if (!name %in% search()) {
    exported <- setdiff(ls(package, pattern = "^dpm"), c("dpm_install", "dpm_uninstall"))
    # R CMD check objects to attach() in a package, but this runs only outside one.
    do.call("attach", list(mget(exported, package), name = name, warn.conflicts = FALSE))
  }
  NULL
}

is_installed <- function(package) {
  nzchar(system.file(package = package))
}

packaged_data <- function(name, package) {
  if (!is_installed(package)) {
    fail("R has no package '", package, "'. In R, run install.packages(\"", package, "\").")
  }
  # An object stored under another name is listed as "state.x77 (state)".
  items <- utils::data(package = package)$results[, "Item"]
  known <- sub(" .*", "", items)
  if (!name %in% known) {
    nearest <- known[order(utils::adist(name, known, ignore.case = TRUE))]
    fail("The R package ", package, " has no data set '", name, "'. It has ", quoted(nearest), ".")
  }
  found <- new.env()
  file <- sub(".*\\((.*)\\)", "\\1", items[match(name, known)])
  utils::data(list = file, package = package, envir = found)
  if (name %in% names(found)) found[[name]] else as.list(found)
}

stored_data <- function(name, path) {
  found <- new.env()
  load(path, found)
  found[[name]]
}

as_tables <- function(x, name) {
  if (is.data.frame(x)) return(as_table(x))
  if (is.list(x)) return(lapply(x, as_tables, name))
  if (inherits(x, "dist")) x <- as.matrix(x)
  if (is.table(x) || length(dim(x)) > 2) return(as_table(as.data.frame.table(x)))
  table <- as_table(x, name)
  if (length(dim(x)) < 2) names(table) <- name
  if (stats::is.ts(x)) cbind(time = as.vector(stats::time(x)), table) else table
}
