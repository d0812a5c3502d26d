# lintr sees the functions of a package's other files only when the package is loaded.
pkgload::load_all("r_bridge", helpers = FALSE, quiet = TRUE)
lints <- lintr::lint_package("r_bridge")
print(lints)
quit(status = as.integer(length(lints) > 0))
