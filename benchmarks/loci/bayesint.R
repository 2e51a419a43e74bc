# Rscript bayesint.R FOLDER: prints R/qtl's 95% Bayes interval on chromosome 1 for each cross in the folder.
suppressMessages(library(qtl))
for (file in sort(list.files(commandArgs(TRUE)[1], full.names = TRUE))) {
  capture.output(cross <- read.cross("csv", file = file, genotypes = c("0", "1", "2"), estimate.map = FALSE))
  scan <- scanone(calc.genoprob(cross, step = 1), chr = 1, method = "hk")
  cat(range(bayesint(scan, 1)$pos), "\n")
}
