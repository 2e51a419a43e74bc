"""The posterior in plain numpy: priors, likelihood, integrals over tau, enumeration."""
