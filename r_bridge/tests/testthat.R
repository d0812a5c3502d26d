library(testthat)
library(dpminterp)

test_check("dpminterp", stop_on_warning = TRUE)
