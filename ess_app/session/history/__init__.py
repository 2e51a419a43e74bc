"""The runs and scans that a browser can go back to, in memory and on disk."""
