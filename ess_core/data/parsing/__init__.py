"""From the bytes of a file to a Table. The readers of all formats share these steps."""
