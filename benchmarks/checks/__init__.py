"""Whether the checks catch false signals, and leave sound data alone."""
