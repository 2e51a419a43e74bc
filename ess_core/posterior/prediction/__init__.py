"""Fitted values, and predictions for new samples."""
