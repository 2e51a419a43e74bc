"""Folders of results, which change as a whole and leave users' own files alone. Start from `folder.py`."""
