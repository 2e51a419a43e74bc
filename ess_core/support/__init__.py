"""What knows nothing of genetics or sampling: errors, wording, limits, the machine and files."""
