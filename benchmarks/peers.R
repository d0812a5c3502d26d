# The peers that live in R: Rscript peers.R TOOL FAMILY FOLDER
arguments <- commandArgs(TRUE)
family <- arguments[2]
read <- function(name) read.csv(file.path(arguments[3], paste0(name, ".csv")))
x <- as.matrix(read("x"))
new <- as.matrix(read("new"))
rows <- read("rows")

if (arguments[1] == "earth") {
  logistic <- if (family == "binomial") list(family = binomial)
  fit <- earth::earth(x, rows$y, degree = 2, nk = 61, nprune = 13, glm = logistic)
  prediction <- predict(fit, new, type = "link")
  n_terms <- length(fit$selected.terms) - 1
} else {
  y <- if (family == "cox") survival::Surv(rows$time, rows$y) else rows$y
  fit <- glmnet::cv.glmnet(x, y, family = family, offset = rows$offset, foldid = rows$fold)
  prediction <- drop(predict(fit, new, s = "lambda.min", newoffset = numeric(nrow(new))))
  n_terms <- fit$nzero[fit$index[1]]
}
write.csv(cbind(prediction, n_terms), file.path(arguments[3], "answer.csv"), row.names = FALSE)
