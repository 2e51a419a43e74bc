"""Figures for a paper. Only `catalogue` and `formats` are light: the other modules load matplotlib."""
