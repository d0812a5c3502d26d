# Outside UTF-8, R would print a minus sign as <U+2212>.
for_console <- function(text) {
  if (l10n_info()[["UTF-8"]]) text else plain_signs(text)
}

# By code point, as in dpm_interp/_wording/signs.py.
spellings <- c(
  "2212" = "-", "2013" = "-", "2014" = "-", "00d7" = "x", "00b7" = "*", "2264" = "<=",
  "2265" = ">=", "00b1" = "+/-", "221a" = "sqrt", "2026" = "...", "2032" = "'", "2019" = "'",
  "201c" = "\"", "201d" = "\"", "03bb" = "lambda", "03b8" = "theta", "03bd" = "nu", "03c6" = "phi",
  "03c8" = "psi", "03a8" = "Psi", "03b2" = "beta", "03b3" = "gamma", "03c7" = "chi"
)
raised <- c(0x207b, 0x2070, 0xb9, 0xb2, 0xb3, 0x2074:0x2079)
lowered <- 0x2080:0x2089

plain_signs <- function(text) {
  text <- as.character(text)
  # Text in the locale's own encoding prints as it is.
  ours <- Encoding(text) == "UTF-8" & validUTF8(text)
  text[ours] <- vapply(text[ours], function(line) spelled(utf8ToInt(line)), "")
  text
}

spelled <- function(codes) {
  before <- c(0, utils::head(codes, -1))
  known <- c(strtoi(names(spellings), 16), raised, lowered)
  plain <- c(spellings, "-", 0:9, 0:9)[match(codes, known)]
  # A power must not read as a difference. R2 is what the tables call R-squared.
  opens_a_power <- codes %in% raised & !before %in% raised & !(before == 0x52 & codes == 0xb2)
  signs <- ifelse(is.na(plain), intToUtf8(codes, multiple = TRUE), plain)
  paste0(ifelse(opens_a_power, "^", ""), signs, collapse = "")
}
