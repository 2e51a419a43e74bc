"""Kinship that the user gives, in a file or in memory, as a Table with a row and a column per sample."""
