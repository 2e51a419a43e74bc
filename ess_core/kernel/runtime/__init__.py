"""What compiled code needs and numba lacks. Nothing here knows about sampling."""
