"""From the cells of a plain table to its samples and variables."""
