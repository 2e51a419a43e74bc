"""Association statistics and an LD panel, made into data that can be searched."""
