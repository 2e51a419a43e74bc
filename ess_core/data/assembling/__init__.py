"""Give each file that was read its role, and lay the tables out so that their samples and markers agree."""
