"""VCF: each alternate allele of a site becomes the number of its copies."""
