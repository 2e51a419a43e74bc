"""Figures made from data, shared by the views and the report."""
