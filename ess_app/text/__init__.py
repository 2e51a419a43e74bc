"""Words, numbers and names that the page, the report and the terminal share."""
