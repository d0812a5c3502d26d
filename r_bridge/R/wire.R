# Values as bytes, to and from Python. dpm_interp/_from_r/wire.py describes the format.

wire_tags <- c(
  "NULL", "logical", "integer", "double", "character", "raw", "list", "factor", "time", "table"
)

encode <- function(value) {
  stream <- rawConnection(raw(), "wb")
  on.exit(close(stream))
  write_value(value, stream)
  rawConnectionValue(stream)
}

decode <- function(bytes) {
  stream <- rawConnection(bytes, "rb")
  on.exit(close(stream))
  read_value(stream)
}

wire_tag <- function(value) {
  if (is.data.frame(value)) {
    "table"
  } else if (is.factor(value)) {
    "factor"
  } else if (inherits(value, c("Date", "POSIXct"))) {
    "time"
  } else if (typeof(value) %in% wire_tags) {
    typeof(value)
  } else {
    fail("Cannot use a value of class ", quoted(class(value)), ". Give numbers, text or factors.")
  }
}

write_value <- function(value, stream) {
  put <- function(x) writeBin(as.vector(x), stream, endian = "little")
  each <- function(values) for (item in values) write_value(item, stream)
  tag <- wire_tag(value)
  put(c(match(tag, wire_tags) - 1L, if (tag == "table") nrow(value) else length(value)))
  switch(tag,
    "NULL" = NULL,
    table = each(list(own_row_names(value), as.list(value))),
    list = each(c(list(names(value)), value)),
    time = put(as.double(value) * if (inherits(value, "Date")) 86400 else 1),
    factor = {
      put(ifelse(is.na(value), -1L, as.integer(value) - 1L)[seq_along(value)])
      each(list(replace(levels(value), is.na(levels(value)), "<NA>"), is.ordered(value)))
      write_value(codes_of(value), stream)
    },
    character = {
      text <- enc2utf8(as.vector(value))
      put(replace(nchar(text, "bytes"), is.na(text), -1L))
      put(c(raw(), unlist(lapply(text[!is.na(text)], charToRaw))))
    },
    put(value)
  )
}

read_value <- function(stream) {
  take <- function(what, n) readBin(stream, what, n, endian = "little")
  numbers <- function(n) {
    values <- take("double", n)
    replace(values, is.nan(values), NA)
  }
  head <- take("integer", 2)
  tag <- wire_tags[head[1] + 1]
  n <- head[2]
  switch(tag,
    "NULL" = NULL,
    double = numbers(n),
    time = .POSIXct(numbers(n), "UTC"),
    character = read_text(take("integer", n), stream),
    factor = {
      codes <- take("integer", n)
      levels <- read_value(stream)
      value <- factor(codes, seq_along(levels) - 1L, levels, ordered = read_value(stream))
      with_codes(value, read_value(stream))
    },
    list = {
      names <- read_value(stream)
      stats::setNames(lapply(seq_len(n), function(i) read_value(stream)), names)
    },
    table = {
      row_names <- read_value(stream)
      new_table(read_value(stream), n, row_names)
    },
    take(tag, n)
  )
}

read_text <- function(sizes, stream) {
  cell <- function(size) if (size < 0) NA_character_ else rawToChar(readBin(stream, "raw", size))
  text <- vapply(sizes, cell, "")
  Encoding(text) <- "UTF-8"
  text
}
