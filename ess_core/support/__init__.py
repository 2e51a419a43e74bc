"""Helpers that know nothing of genetics or sampling: errors, wording, limits, the machine and files."""
