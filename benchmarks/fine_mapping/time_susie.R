# Arguments: the way ("samples" or "products"), a file of 8-byte floats, n, p and the number of runs.
# The file holds y and X, or their matrix of products, by column. Prints each run's CPU seconds.
arguments <- commandArgs(trailingOnly = TRUE)
n <- as.integer(arguments[3])
p <- as.integer(arguments[4])
has_samples <- arguments[1] == "samples"
table <- matrix(readBin(arguments[2], "double", (if (has_samples) n else p + 1) * (p + 1)), ncol = p + 1)
X <- if (has_samples) table[, -1] else table[-1, -1]
invisible(loadNamespace("susieR"))
for (run in seq_len(as.integer(arguments[5]))) {
  time <- system.time(suppressWarnings(suppressMessages(coef(
    if (has_samples) susieR::susie(X, table[, 1]) else susieR::susie_suff_stat(X, table[-1, 1], table[1, 1], n)
  ))))
  cat(time[["user.self"]] + time[["sys.self"]], "\n")
}
