"""Plots of a result, shared by the Results tab and the report."""
