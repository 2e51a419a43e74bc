# Arguments: the data (for each locus, z and then R, as doubles), the file to write, the number of loci, n and p.
# Writes a line for each: its CPU seconds, its inclusion probabilities, and then each set, with ";" between.
arguments <- commandArgs(trailingOnly = TRUE)
shape <- as.integer(arguments[3:5])
given <- file(arguments[1], "rb")
invisible(loadNamespace("susieR"))
lines <- vapply(seq_len(shape[1]), function(index) {
  z <- readBin(given, "double", shape[3], endian = "little")
  ld <- matrix(readBin(given, "double", shape[3]^2, endian = "little"), shape[3])
  taken <- system.time(fit <- try(suppressWarnings(suppressMessages(susieR::susie_rss(z, ld, shape[2]))), TRUE), FALSE)
  if (inherits(fit, "try-error")) fit <- list(pip = z * 0)
  paste(vapply(c(list(sum(taken[1:2]), fit$pip), fit$sets$cs), paste, "", collapse = " "), collapse = ";")
}, "")
close(given)
writeLines(lines, arguments[2])
