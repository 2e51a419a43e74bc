"""What a column's values mean, whatever its role and its file's format: amounts, groups, dates or codes."""
