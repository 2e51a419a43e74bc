"""How the samples are related: the matrix, leaving a chromosome out of it, and a quick look without it."""
