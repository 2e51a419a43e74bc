"""Simulated examples, the comparator, and scans over many traits."""
