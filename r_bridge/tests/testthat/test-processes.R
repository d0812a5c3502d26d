test_that("a new R process reads a fit, runs in parallel, and exits without a word", {
  formula <- log(y) ~ poly(age, 2) + site * dose
  environment(formula) <- globalenv()
  fit <- quick(formula, patients)
  path <- withr::local_tempfile()
  saveRDS(list(fit = fit, data = patients, trees = few_trees), path)
  output <- run_r(bquote({
    saved <- readRDS(.(path))
    again <- dpm_transect(.(formula), saved$data,
      n_points = 3, n_folds = 3, n_repeats = 1, flexible = saved$trees, n_jobs = 2,
      random_state = 1, progress = FALSE
    )
    saveRDS(list(predict(saved$fit, saved$data[5:9, ]), again$table), .(path))
  }))
  expect_identical(output, character())
  expect_identical(readRDS(path), list(predict(fit, patients[5:9, ]), fit$table))
})

test_that("each interrupt stops the run and its workers, and R carries on", {
  skip_on_os("windows")
  process <- start_r(quote({
    for (run in 1:3) {
      tryCatch(
        dpm_transect(mpg ~ ., mtcars,
          n_repeats = 200, flexible = dpm_xgboost(2, 5, 0.3), n_jobs = 2
        ),
        interrupt = function(condition) message("\nstopped: ", run)
      )
    }
    tryCatch(
      {
        message("terms: ", length(coef(suppressWarnings(dpm(mpg ~ wt, mtcars)))))
        repeat sqrt(2)
      },
      interrupt = function(condition) message("stopped: R")
    )
  }))
  withr::defer(process$kill_tree())
  said <- function(text) grep(text, output_of(process), value = TRUE)
  has_said <- function(text, times = 1) {
    function() length(said(text)) >= times || !process$is_alive()
  }
  workers <- function() {
    is_worker <- function(each) any(grepl("LokyProcess", try(ps::ps_cmdline(each), silent = TRUE)))
    Filter(is_worker, survivors(process))
  }
  for (run in 1:3) {
    wait_for(function() {
      lines <- output_of(process)
      since <- lines[seq_along(lines) > match(paste("stopped:", run - 1), lines, 0)]
      any(grepl("Baselines", since)) || !process$is_alive()
    })
    expect_length(workers(), 2)
    process$interrupt()
    wait_for(has_said("stopped: ", run))
  }
  wait_for(has_said("terms: "))
  expect_length(workers(), 0)
  process$interrupt()
  wait_for(has_said("stopped: R"))
  expect_identical(
    said("^(stopped|terms|Error)"), c(paste("stopped:", 1:3), "terms: 2", "stopped: R")
  )
})

test_that("a Dask cluster gives the same table", {
  need("callr")
  if (!reticulate::py_module_available("distributed")) unavailable("Dask is not installed")
  cluster <- reticulate::import("distributed")$LocalCluster(
    n_workers = 1L, threads_per_worker = 1L, processes = FALSE, protocol = "tcp",
    host = "127.0.0.1", dashboard_address = NULL,
    scheduler_kwargs = list(dashboard_address = "127.0.0.1:0", dashboard = FALSE)
  )
  withr::defer(cluster$close())
  fit <- quick(y ~ age + dose, patients, scheduler = cluster$scheduler_address)
  expect_identical(fit$table, quick(y ~ age + dose, patients)$table)
  expect_gt(cluster$scheduler$n_tasks, 0)
  expect_error(quick(y ~ age, patients, scheduler = "nonsense://127.0.0.1:1"), "No Dask scheduler")
})

test_that("without the Python side, a saved fit still prints, and the error names dpm_install()", {
  path <- withr::local_tempfile()
  saveRDS(diabetes_fit, path)
  output <- run_r(
    bquote({
      writeLines(names(coef(readRDS(.(path))))[2])
      tryCatch(dpm_diabetes(), dpm_setup_error = function(error) message(conditionMessage(error)))
    }),
    env = c(RETICULATE_PYTHON = file.path(tempdir(), "no-python"))
  )
  expect_identical(output[1], "age")
  expect_match(output[2], "Call dpm_install()", fixed = TRUE)
})
