"""Figures for a paper. Only `catalogue` is light: the other modules load matplotlib."""
