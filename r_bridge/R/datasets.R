#' The paper's two data sets
#'
#' `dpm_diabetes()` has ten standardised measurements of 442 patients, and the progression of their
#' disease (Efron, Hastie, Johnstone and Tibshirani, 2004). It needs no network.
#'
#' `dpm_goodrich()` has the relative abundances of 99 gut genera in 414 people, and their body mass
#' index (Goodrich et al., 2014). It looks for `Goodrich.RData` in the folder that the environment
#' variable `DPM_INTERP_DATA` names, then in a cache, and then downloads it.
#'
#' @param log Take the log of the outcome, as the paper does.
#' @return A list of the matrix `x` and the vector `y`.
#' @examples
#' str(dpm_diabetes())
#' if (file.exists(file.path(Sys.getenv("DPM_INTERP_DATA"), "Goodrich.RData"))) {
#'   dim(dpm_goodrich()$x)
#' }
#' @export
dpm_diabetes <- function(log = TRUE) {
  data_set("diabetes", log)
}

#' @rdname dpm_diabetes
#' @export
dpm_goodrich <- function(log = TRUE) {
  data_set("goodrich", log)
}

data_set <- function(name, log) {
  variables <- as.list(Sys.getenv(c("DPM_INTERP_DATA", "DPM_INTERP_MIRROR")))
  data <- ask("data_set", name = name, log = check_flag(log, "log"), environment = variables)
  list(x = as_matrix(data$x), y = data$y)
}
