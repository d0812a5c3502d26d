fail <- function(..., class = "dpm_input_error") {
  stop(errorCondition(for_console(paste0(...)), class = c(class, "dpm_error")))
}

warn <- function(...) {
  warning(warningCondition(for_console(paste0(...)), class = "dpm_warning"))
}

# Python has taken the interrupt, so R is told of it as it would have been by the keyboard.
interrupt <- function() {
  signalCondition(structure(list(), class = c("interrupt", "condition")))
  invokeRestart("abort")
}

quoted <- function(names, most = 5) {
  rest <- if (length(names) > most) paste(" and", length(names) - most, "more")
  paste0(paste0("'", utils::head(names, most), "'", collapse = ", "), rest)
}

is_string <- function(x) {
  is.character(x) && length(x) == 1 && !is.na(x)
}

check_flag <- function(value, name) {
  if (!isTRUE(value) && !isFALSE(value)) fail(name, " must be TRUE or FALSE.")
  value
}

check_path <- function(path, name = "path") {
  if (!is_string(path) || !nzchar(path)) fail(name, " must be one path, in quotes.")
  path.expand(path)
}

# Like match.arg(), whose error names neither the argument nor what was given.
check_choice <- function(value, choices, name) {
  at <- if (is_string(value)) pmatch(value, choices) else NA
  if (is.na(at)) {
    fail(name, " cannot be ", deparse1(value), ". Choose from ", quoted(choices, 8), ".")
  }
  choices[at]
}

# An abbreviation that was clear among the first choices keeps its meaning beside the later ones.
completed <- function(value, first_choices) {
  at <- if (is_string(value)) pmatch(value, first_choices) else NA
  if (is.na(at)) value else first_choices[at]
}

# A misspelt `newdata` or `s` would otherwise vanish into the dots, and give another answer.
check_no_dots <- function(...) {
  if (...length()) {
    given <- ...names()
    fail(
      "Unused argument", if (any(nzchar(given))) paste0(" ", quoted(given[nzchar(given)])),
      ". See ?predict.dpm and ?coef.dpm for the arguments."
    )
  }
}

# A generic hands on whatever it is given, so a method must say what it has no use for.
warn_of_dots <- function(.generic, ...) {
  if (...length()) {
    given <- as.character(...names())
    named <- given[!is.na(given) & nzchar(given)]
    ignored <- c(
      if (length(named)) quoted(named), if (length(named) < ...length()) "an unnamed argument"
    )
    warn(.generic, "() ignores ", paste(ignored, collapse = " and "), " here.")
  }
}

check_fit <- function(fit) {
  if (!inherits(fit, "dpm")) fail("fit must come from dpm_transect(), dpm() or dpm_load().")
}
