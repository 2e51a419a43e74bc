"""Other programs that sample the same posterior. None is part of this project."""
