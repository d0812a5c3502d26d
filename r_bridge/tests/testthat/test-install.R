local_clone <- function(frame = parent.frame()) {
  clone <- normalizePath(withr::local_tempdir(.local_envir = frame), "/")
  dir.create(file.path(clone, "dpm_interp"))
  file.create(file.path(clone, c("pyproject.toml", "dpm_interp/__init__.py", "a.whl")))
  clone
}

test_that("the source is a clone, a wheel or a URL, and never a bare name", {
  clone <- local_clone()
  wheel <- file.path(clone, "a.whl")
  expect_identical(pip_requirement(clone, c("biom", "dask")), paste0(clone, "[biom,dask]"))
  expect_identical(pip_requirement(wheel, NULL), wheel)
  expect_identical(
    pip_requirement("https://example.org/dpm.git", "biom"),
    "dpm-interp[biom] @ git+https://example.org/dpm.git"
  )
  expect_identical(
    pip_requirement("git@example.org:a/dpm.git", NULL),
    "dpm-interp @ git+ssh://git@example.org/a/dpm.git"
  )
  expect_error(pip_requirement("dpm-interp", NULL), "not a clone")
  expect_error(pip_requirement(clone, "spark"), "Choose from")
})

test_that("the default source is the clone around the working directory", {
  clone <- local_clone()
  withr::local_dir(file.path(clone, "dpm_interp"))
  expect_identical(default_source(), clone)
})

test_that("an unusable Python is refused before anything is created", {
  withr::local_envvar(R_USER_DATA_DIR = withr::local_tempdir())
  expect_error(dpm_install(local_clone(), python = tempfile()), "not a Python 3.10")
  expect_false(dir.exists(own_environment()))
})

test_that("a Python started from R finds its own library before the system's", {
  skip_on_os(c("windows", "mac"))
  withr::local_envvar(LD_LIBRARY_PATH = paste0("/usr/lib:", Sys.getenv("LD_LIBRARY_PATH")))
  expect_true(runs(reticulate::py_exe(), paste(
    "import os, ssl, sysconfig;",
    "assert os.environ['LD_LIBRARY_PATH'].split(':')[0] == sysconfig.get_config_var('LIBDIR')"
  )))
})

test_that("a Python counts as ready only if it can fit", {
  expect_silent(check_small_fit(reticulate::py_exe()))
  broken <- withr::local_tempdir()
  writeLines("raise OSError('Library not loaded: libomp.dylib')", file.path(broken, "xgboost.py"))
  withr::local_envvar(PYTHONPATH = broken)
  expect_error(
    check_small_fit(reticulate::py_exe()), "cannot fit a model.*brew install libomp",
    class = "dpm_setup_error"
  )
})

test_that("a Python side of another version does not count as ready", {
  expect_silent(check_same_version(reticulate::py_exe()))
  expect_error(
    check_same_version(reticulate::py_exe(), "1.0.0"), "dpminterp is 1.0.0.*install.packages",
    class = "dpm_setup_error"
  )
})

test_that("the libraries are the declared ones, with xgboost's GPU code left out", {
  declared <- declared_libraries(reticulate::py_exe())
  named <- function(...) sub("[^[:alnum:]-].*", "", without_gpu(declared, ...))
  linux <- named("biom", "Linux")
  expect_true(all(c("h5py", "numpy", "python-glmnet", "xgboost-cpu") %in% linux))
  expect_false(any(c("xgboost", "pyarrow", "pytest") %in% linux))
  expect_identical(named("biom", "Windows"), linux)
  expect_identical(setdiff(named("biom", "Darwin"), linux), "xgboost")
  expect_identical(setdiff(named(c("dask", "parquet"), "Linux"), linux), c("dask", "pyarrow"))
  expect_match(without_gpu(declared, NULL, "Linux"), "^xgboost-cpu>=3", all = FALSE)
})

test_that("uninstalling removes the environment, and not what it links to or lies beside", {
  skip_on_os("windows")
  withr::local_envvar(R_USER_DATA_DIR = withr::local_tempdir())
  elsewhere <- local_clone()
  beside <- file.path(dirname(own_environment()), "notes.txt")
  dir.create(own_environment(), recursive = TRUE)
  file.create(installed_marker(), beside)
  file.symlink(elsewhere, file.path(own_environment(), "lib64"))
  expect_message(expect_true(dpm_uninstall()), "Removed")
  expect_false(dir.exists(own_environment()))
  expect_true(is_clone(elsewhere) && file.exists(beside))
  expect_message(expect_false(dpm_uninstall()), "nothing to remove")
})
