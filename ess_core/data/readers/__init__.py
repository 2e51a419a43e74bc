"""A reader for each file format. Each returns the Contents of one file."""
