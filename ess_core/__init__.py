"""Bayesian variable selection by Evolutionary Stochastic Search."""
