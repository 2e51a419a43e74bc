"""Measures of mixing, and the verdict drawn from them."""
