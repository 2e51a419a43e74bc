"""Answers that need no sampling: integrals over tau, Bayes factors and enumeration."""
