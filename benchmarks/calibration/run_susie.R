# Arguments: the data (for each data set, y and then X, by column, as 4-byte floats), the file to write,
# the number of data sets, n and p. Writes a line for each: its inclusion probabilities, then each set after a ";".
arguments <- commandArgs(trailingOnly = TRUE)
shape <- as.integer(arguments[3:5])
given <- file(arguments[1], "rb")
lines <- vapply(seq_len(shape[1]), function(index) {
  table <- matrix(readBin(given, "double", shape[2] * (shape[3] + 1), size = 4, endian = "little"), shape[2])
  fit <- suppressWarnings(suppressMessages(susieR::susie(table[, -1], table[, 1], L = 10)))
  paste(vapply(c(list(fit$pip), fit$sets$cs), paste, "", collapse = " "), collapse = ";")
}, "")
close(given)
writeLines(lines, arguments[2])
