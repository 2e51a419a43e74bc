"""Fixtures and helpers for tests in a real browser. `tests/conftest.py` makes the fixtures available."""
