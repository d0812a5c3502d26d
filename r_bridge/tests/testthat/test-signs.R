test_that("R spells every sign as Python does", {
  signs <- reticulate::import("dpm_interp._wording.signs")
  text <- c(names(signs$SPELLINGS), signs$RAISED, signs$LOWERED, "R\u00b2, m\u00b2, 10\u207b\u2075")
  encode <- reticulate::py_eval("lambda text: text.encode('ascii', 'dpm_interp.spell').decode()")
  expect_identical(plain_signs(enc2utf8(text)), vapply(text, encode, "", USE.NAMES = FALSE))
  expect_identical(plain_signs(c("\u22120.5 \u00e2ge", NA, "")), c("-0.5 \u00e2ge", NA, ""))
})

test_that("a minus sign survives outside UTF-8", {
  x <- seq(-3, 3, length.out = 100)
  one <- dpm(data.frame(x), pmax(-1 - x, 0) + sin(40 * x) / 50, terms = 2)
  expect_match(names(coef(one)), "\u2212", all = FALSE)
  made_earlier <- summary(diabetes_fit)
  withr::local_locale(c(LC_CTYPE = "C"))
  for (shown in list(summary(one), summary(diabetes_fit), made_earlier, tidy.dpm(one)$label)) {
    text <- paste(utils::capture.output(print(shown)), collapse = "\n")
    expect_no_match(text, "<U+", fixed = TRUE)
    expect_match(text, "- ?[0-9x]")
  }
  expect_warning(warn("R\u00b2 is \u22120.1"), "R2 is -0.1", fixed = TRUE)
  expect_error(fail("3 \u00d7 4"), "3 x 4", fixed = TRUE)
})
