labelled_study <- function(n = 60) {
  set.seed(1)
  region <- rep(c(1, 2, 3), length.out = n)
  d <- data.frame(x = stats::rnorm(n), w = rep(1:2, length.out = n))
  d$y <- d$x + 3 * (region == 2) + stats::rnorm(n, sd = 0.1)
  d$region <- structure(replace(region, 1, 9),
    labels = c(north = 1, south = 2, east = 3, refused = 9), na_values = 9,
    class = c("haven_labelled_spss", "haven_labelled", "vctrs_vctr", "double")
  )
  d
}

through_file <- function(d) {
  path <- tempfile()
  saveRDS(d, path)
  dpm_read_table(path)
}

terms_of <- function(...) {
  coef(dpm(..., lambda_g = 1e6, flexible = dpm_xgboost(2, 2, 0.3), random_state = 0))
}

test_that("a file and its data frame give one model", {
  d <- labelled_study()
  d$at <- as.POSIXct("2024-03-29", tz = "Europe/Berlin") + 3600 * sample(100, 60)
  d$stay <- as.difftime(stats::runif(60, 1, 50), units = "hours")
  d$day <- as.Date("2024-01-01") + rep(c(0, 3, 10, 11), 15)
  d$arm <- factor(rep(c("b", "a"), each = 30), c("b", "a"))
  d$y <- d$y + as.double(d$at - d$at[1], units = "days") + as.double(d$stay) / 9 +
    as.double(d$day - d$day[1]) + (d$arm == "a")
  expected <- terms_of(y ~ ., d)
  expect_equal(expected[["region = south"]], 3, tolerance = 0.1)
  expect_true(all(c("region is missing", "arm = a") %in% names(expected)))
  expect_equal(terms_of(d, "y"), expected)
  expect_equal(terms_of(y ~ ., through_file(d)), expected)
  expect_equal(terms_of(y ~ x * region, through_file(d)), terms_of(y ~ x * region, d))
})

test_that("a labelled outcome stays a number", {
  d <- labelled_study()
  plain <- data.frame(y = d$y, region = replace(as.vector(unclass(d$region)), 1, NA))
  quietly <- function(...) suppressWarnings(terms_of(...))
  expect_equal(quietly(region ~ y, d), quietly(region ~ y, plain))
  expect_equal(quietly(region ~ y, through_file(d)[-1, ]), terms_of(region ~ y, plain[-1, ]))
  expect_equal(quietly(log(region) ~ y, through_file(d)), quietly(log(region) ~ y, plain))
})

test_that("weights is sample_weight", {
  d <- labelled_study()[c("x", "w", "y")]
  expected <- terms_of(y ~ x, d, sample_weight = rep(1:2, 30))
  expect_false(isTRUE(all.equal(expected, terms_of(y ~ x, d))))
  expect_equal(terms_of(y ~ ., d, weights = w), expected)
  expect_equal(terms_of(d, "y", weights = "w"), expected)
  expect_error(dpm(y ~ x, d, weights = w, sample_weight = w), "Give one of them")
})

test_that("a column that is not used stops nothing", {
  d <- labelled_study()[c("x", "y")]
  odd <- d
  odd$z <- complex(60)
  odd$notes <- rep(list(sum), 60)
  expect_equal(terms_of(y ~ . - z - notes, odd), terms_of(y ~ x, d))
  odd[c("a", "b", "c")] <- Inf
  names(odd)[5:7] <- c("", NA, "z")
  expect_equal(terms_of(y ~ x, odd), terms_of(y ~ x, d))
  for (fit in list(dpm(y ~ x, d), dpm(d, "y"))) expect_equal(predict(fit, odd), predict(fit, d))
})

test_that("labels that are fitted as numbers draw a warning, unless the family is named", {
  d <- labelled_study()[c("y", "region")]
  d$region <- structure(rep(c(1, 2, 3), 20), labels = c(north = 1, south = 2, east = 3))
  advice <- "'north', 'south', 'east'.*family = \"multinomial\""
  expect_warning(terms_of(region ~ y, d), advice, class = "dpm_warning")
  expect_warning(terms_of(through_file(d), "region"), advice, class = "dpm_warning")
  expect_no_warning(terms_of(region ~ y, d, family = "gaussian"))
  fit <- suppressWarnings(quick(region ~ y, d))
  expect_match(paste(fit$words$answer, collapse = " "), advice)
})
