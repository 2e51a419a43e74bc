"""The genotype formats of PLINK 1 and 2."""
