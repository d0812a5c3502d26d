#' Print and summarise a fit
#'
#' A transect prints its answer and the three rules' points. Its summary adds the baselines, the
#' equation, the warnings, and how far the split into f and g can be trusted.
#'
#' @param x,object A fit from [dpm_transect()] or [dpm()].
#' @param digits Significant digits.
#' @param ... Not used. Any argument here gets a warning.
#' @return `print()` returns `x` invisibly. `summary()` returns a list that prints as text, whose
#'   `coefficients` are the terms that f uses, the strongest first.
#' @examples
#' fit <- dpm(mpg ~ ., mtcars, equation = TRUE)
#' fit
#' summary(fit)
#' @export
print.dpm <- function(x, digits = 3, ...) {
  warn_of_dots("print", ...)
  writeLines(heading(x))
  point <- x[c("lambda_f", "lambda_g", "n_iter")]
  if (!is.null(x$terms[[1]])) point$n_terms <- nrow(used_terms(x$terms[[1]]))
  print(as.data.frame(point), digits = digits, row.names = FALSE)
  invisible(x)
}

#' @rdname print.dpm
#' @export
print.dpm_transect <- function(x, digits = 3, ...) {
  warn_of_dots("print", ...)
  writeLines(c(heading(x), strwrap(for_console(paste(x$words$answer, collapse = " "))), ""))
  shown <- grep("_(f|g|fg|terms|columns|pairs)$", names(x$table), value = TRUE)
  shown <- grep("^(corr|share|brier|has)", shown, value = TRUE, invert = TRUE)
  shown <- shown[order(!grepl("^(max|lambda|n)_", shown))]
  if (has_sizes(x)) shown <- setdiff(shown, "lambda_f")
  points <- cbind(row = x$rules, x$table[x$rules, shown])
  rownames(points) <- names(x$rules)
  print(points, digits = digits)
  n <- length(x$warnings)
  if (n) cat("\nsummary() has ", n, ngettext(n, " warning", " warnings"), ".\n", sep = "")
  invisible(x)
}

heading <- function(fit) {
  case <- if (length(fit$classes) == 2) paste(" =", fit$classes[2])
  subject <- if (!is.null(fit$words)) paste(":", fit$words$subject)
  title <- paste0("Double penalty model of ", fit$settings$outcome, case, subject)
  c(strwrap(for_console(title)), "")
}

#' @rdname print.dpm
#' @export
summary.dpm <- function(object, ...) {
  warn_of_dots("summary", ...)
  terms <- object$terms[[row_at(object, "balance")]]
  if (!is.null(terms)) {
    terms <- rbind(terms[is_intercept(terms), ], used_terms(terms), make.row.names = FALSE)
  }
  if (is.null(object$table)) {
    text <- utils::capture.output(print.dpm(object))
    if (!is.null(terms)) {
      labels <- for_console(terms$label)
      shown <- new_table(terms[c("estimate", "standardized")], nrow(terms), labels)
      table <- utils::capture.output(print(as_matrix(shown), digits = 4, na.print = ""))
      text <- c(text, "", "The readable part, f:", table)
    }
  } else {
    words <- lapply(object$words, for_console)
    text <- c(words$summary, "", strwrap(paste(words$trust, collapse = " "), 100))
  }
  structure(list(text = text, coefficients = terms), class = "summary.dpm")
}

#' @export
print.summary.dpm <- function(x, ...) {
  warn_of_dots("print", ...)
  writeLines(for_console(x$text))
  invisible(x)
}
