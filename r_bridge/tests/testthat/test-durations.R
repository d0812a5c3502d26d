test_that("lubridate's periods and durations count in days, as they do in a file", {
  withr::local_envvar(TZ = "UTC")
  need("lubridate")
  hours <- c(1, 25, 49, NA)
  d <- data.frame(y = 1:4, difftime = as.difftime(hours, units = "hours"))
  d$period <- lubridate::seconds_to_period(3600 * hours)
  d$duration <- lubridate::dhours(hours)
  path <- tempfile()
  saveRDS(d, path)
  for (table in list(as_table(d[-1]), learn_design(y ~ ., d)$x, dpm_read_table(path)[-1])) {
    expect_equal(unname(as.list(table)), rep(list(hours / 24), 3))
  }
  expect_equal(learn_design(y ~ period:duration, d)$x[[1]], (hours / 24)^2)
  long <- lubridate::period(year = 1, month = 2)
  expect_equal(as_outcome(long), lubridate::time_length(long, "days"))
})

test_that("where keeps one endpoint of a table that stacks several", {
  path <- tempfile()
  writeLines(c("PARAMCD,ARM,AVAL", "OS,1,60", "PFS,1,31", "OS,2,426", "OS,3,7"), path)
  expect_warning(dpm_read_table(path), 'where = "PARAMCD=OS"', fixed = TRUE)
  expect_equal(dpm_read_table(path, where = "PARAMCD=PFS")$AVAL, 31)
  expect_equal(dpm_read_table(path, where = list(PARAMCD = "OS", ARM = 1:2))$AVAL, c(60, 426))
})
