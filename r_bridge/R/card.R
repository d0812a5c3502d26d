#' A points card
#'
#' Whole points for a few ranges or levels of f's strongest columns, and the risk for each total.
#' A transect of two classes or survival makes one, at its balance point.
#' `dpm_export(fit, "card", path = "card.html")` writes it as a page to print.
#'
#' @param fit A fit from [dpm_transect()].
#' @param x,object A card.
#' @param newdata,new_data The rows, under either name. They need only the card's `columns`.
#' @param type `"total"` is each row's points, and `"risk"` what the card reads for that total.
#' @param strata For the risk, each row's stratum. A formula's `strata()` are found in `newdata`.
#' @param ... Not used.
#' @return `dpm_card()`: a list of class `dpm_card`, which prints as the card.
#'   \describe{
#'     \item{`points`}{A row for each line: its `item`, `column`, `range` and `points`.}
#'     \item{`risks`}{The `risk` for each `total`, by `stratum` if there are any, and whether the
#'       total is `in_range` of the training rows.}
#'     \item{`scores`}{Held-out scores of the card and of f. Each fold made a card of its own.}
#'     \item{`columns`, `horizon`}{What it reads and, for survival, the time that its risks are by.}
#'   }
#'   `predict()`: a vector named by row.
#' @examples
#' fit <- dpm_transect(case ~ age + parity + induced + spontaneous, infert,
#'   equation = TRUE, n_folds = 3, n_repeats = 1, flexible = dpm_xgboost(2, 5, 0.3), n_jobs = 1,
#'   groups = stratum, random_state = 1
#' )
#' card <- dpm_card(fit)
#' card
#' predict(card, infert[1:3, ])
#' predict(card, infert[1:3, ], type = "risk")
#' @export
dpm_card <- function(fit) {
  if (!inherits(fit, "dpm_transect")) {
    fail("A card comes with its cross-validated scores. Give a fit from dpm_transect().")
  }
  reader <- fit[intersect(c("model", "design", "settings", "table", "rules"), names(fit))]
  structure(c(ask("card", model = fit$model), list(fit = reader)), class = "dpm_card")
}

#' @rdname dpm_card
#' @export
print.dpm_card <- function(x, ...) {
  warn_of_dots("print", ...)
  writeLines(for_console(x$text))
  invisible(x)
}

#' @rdname dpm_card
#' @export
predict.dpm_card <- function(object, newdata = NULL, type = "total", ..., strata = NULL,
                             new_data = NULL) {
  check_no_dots(...)
  type <- check_choice(type, c("total", "risk"), "type")
  newdata <- either_newdata(newdata, new_data)
  if (is.null(newdata)) fail("Give the rows as newdata. A card does not keep its data.")
  if (type == "total" && !is.null(strata)) warn("predict() ignores strata for the total.")
  rows <- c(new_tables(object$fit, newdata, partly = TRUE), readable = FALSE)
  beside <- if (type == "risk") beside_rows(object$fit, newdata, nrow(rows$x), strata)
  found <- ask_about_rows("card_totals", object$fit, "balance", rows, beside = beside)
  stats::setNames(found[[type]], rownames(rows$x))
}
