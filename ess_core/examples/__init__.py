"""Simulated examples, and the paper's comparator."""
