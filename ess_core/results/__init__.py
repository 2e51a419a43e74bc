"""The Result of a run, and the tables, words and files that are made from it."""
