#' Intervals for the kept columns
#'
#' Each kept column's coefficient given all of the other columns, which are adjusted for flexibly.
#' It may differ from f's coefficient. Chosen terms get `NA`, because they were picked for
#' looking strong in these rows.
#'
#' @param object A fit from [dpm_transect()] with `keep`.
#' @param parm The names of terms, or the numbers of kept ones. The default is all that were kept.
#' @param level The confidence level. A profile-likelihood interval is known only at 0.95, and is
#'   `NA` at any other.
#' @param ... Not used. Any argument here gets a warning.
#' @return A matrix with the two ends. Their estimates are in `object$effects` and in
#'   `tidy(object, conf.int = TRUE)`, and are not those of [coef()].
#' @examples
#' fit <- dpm_transect(Fertility ~ ., swiss,
#'   equation = TRUE, keep = "Education", n_folds = 3, n_repeats = 1,
#'   flexible = dpm_xgboost(2, 5, 0.3), n_jobs = 1, random_state = 1
#' )
#' confint(fit)
#' @export
confint.dpm <- function(object, parm, level = 0.95, ...) {
  warn_of_dots("confint", ...)
  effects <- effects_at(object, check_level(level, "level"))
  kept <- term_names(effects)
  in_f <- unique(unlist(lapply(Filter(Negate(is.null), object$terms), term_names)))
  rows <- if (length(kept)) kept else term_names(terms_at(object, "balance"))
  if (!missing(parm)) {
    rows <- if (is.character(parm)) parm else rows[parm]
    if (!all(rows %in% c(kept, in_f))) {
      fail(
        "parm is ", deparse1(parm), ", and there is no such term.",
        if (length(kept)) paste0(" Only kept columns get intervals: ", quoted(kept), ".")
      )
    }
    chosen <- rows[is.na(effect_rows(rows, effects))]
    if (length(kept) && length(chosen)) {
      warn("Only kept columns get intervals, so that of ", quoted(chosen), " is NA.")
    }
  }
  shares <- format(100 * (1 + c(-level, level)) / 2, trim = TRUE, scientific = FALSE, digits = 3)
  ends <- effects[effect_rows(rows, effects), c("low", "high")]
  as_matrix(stats::setNames(ends, paste(shares, "%")), rows)
}

check_level <- function(level, name) {
  if (!is.numeric(level) || length(level) != 1 || !isTRUE(level > 0 && level < 1)) {
    fail(name, " must be a number between 0 and 1, such as 0.95.")
  }
  level
}

term_names <- function(terms) {
  paste0(if (!is.null(terms[["class"]])) paste0(terms[["class"]], ":"), terms$term)
}

# The row of `effects` for each name. An equation writes a level in brackets.
effect_rows <- function(names, effects) {
  plain <- match(names, term_names(effects))
  effects$term <- paste0("[", effects$term, "]", recycle0 = TRUE)
  ifelse(is.na(plain), match(names, term_names(effects)), plain)
}

# `effects`, with `low` and `high` at another level than its own 95%.
effects_at <- function(fit, level) {
  effects <- fit[["effects"]]
  if (is.null(effects)) {
    warn("Only kept columns get intervals, so these are NA. Give keep to dpm_transect().")
    return(data.frame(term = character(), estimate = double(), low = double(), high = double()))
  }
  if (isTRUE(all.equal(level, 0.95))) return(effects)
  # Where the degrees of freedom were not kept, the normal errs on the wide side below 95% only.
  df <- fit[["effect_details"]][["df"]]
  if (is.null(df)) df <- if (level < 0.95) Inf else NA
  margin <- standard_errors(effects, df) * stats::qt((1 + level) / 2, df)
  lost <- is.na(margin) & !(is.na(effects$low) & is.na(effects$high))
  if (any(lost)) {
    warn(
      "The interval of ", quoted(term_names(effects)[lost]), " is known only at the level 0.95, ",
      "so it is NA at ", level, "."
    )
  }
  effects$low <- effects$estimate - margin
  effects$high <- effects$estimate + margin
  effects
}

standard_errors <- function(effects, df) {
  margin <- (effects$high - effects$low) / 2
  # The shape of a profile likelihood cannot be told from its two ends.
  is_symmetric <- abs(effects$low + margin - effects$estimate) <= 1e-6 * margin
  replace(margin / stats::qt(0.975, df), !is_symmetric %in% TRUE, NA)
}

# The t test that a kept term's interval inverts, so that the two always agree.
with_tests <- function(terms, fit) {
  effects <- fit[["effects"]]
  df <- fit[["effect_details"]][["df"]]
  if (is.null(effects) || is.null(df)) return(terms)
  at <- effect_rows(term_names(terms), effects)
  terms$std.error <- standard_errors(effects, df)[at]
  terms$statistic <- terms$estimate / terms$std.error
  terms$p.value <- 2 * stats::pt(-abs(terms$statistic), df[at])
  terms
}

# A kept term's row takes the estimate that its interval belongs to.
with_intervals <- function(terms, effects) {
  apart <- effects[setdiff(seq_len(nrow(effects)), effect_rows(term_names(terms), effects)), ]
  if (nrow(apart)) {
    added <- nrow(terms) + seq_len(nrow(apart))
    named <- intersect(c("term", "class"), names(apart))
    terms[added, c("label", named)] <- apart[c("term", named)]
  }
  at <- effect_rows(term_names(terms), effects)
  is_kept <- !is.na(at)
  if (any(is_kept)) {
    message(for_console(paste0(
      "For ", quoted(unique(terms$term[is_kept])), ", estimate is the adjusted effect that the ",
      "interval belongs to. f's own coefficient is in f_estimate."
    )))
  }
  columns <- list(
    term = terms$term, label = terms$label,
    estimate = ifelse(is_kept, effects$estimate[at], terms$estimate),
    conf.low = effects$low[at], conf.high = effects$high[at],
    estimate_of = ifelse(is_kept, "adjusted effect", "f"), f_estimate = terms$estimate
  )
  new_table(c(columns, terms[setdiff(names(terms), names(columns))]), nrow(terms))
}
