has_sizes <- function(fit) {
  !is.null(sizes_of(fit))
}

# Whether it has been cross-validated, as a transect has, and f that was saved from one.
is_scored <- function(fit) {
  inherits(fit, "dpm_transect") || isTRUE(fit[["is_readable"]])
}

sizes_of <- function(fit) {
  c(fit$table[["max_terms"]], fit$table[["max_columns"]])
}

# The row of the table that `s` stands for.
row_at <- function(fit, s) {
  if (is.null(fit$table)) {
    if (!identical(s, "balance")) fail("This fit has only one point. Leave out s.")
    return(1L)
  }
  if (is.character(s)) return(fit$rules[[check_choice(s, names(fit$rules), "s")]])
  rows <- if (is.numeric(s) && length(s) == 1) {
    c(which(seq_len(nrow(fit$table)) == s), which(abs(fit$table$lambda_f / s - 1) < 1e-6))
  }
  if (!length(rows)) {
    fail(
      "There is no point ", deparse1(s), ". Give ", quoted(names(fit$rules)), ", a row from 1 to ",
      nrow(fit$table), ", or a lambda_f of the table. For other penalties, use dpm()."
    )
  }
  rows[1]
}
