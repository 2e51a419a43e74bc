"""What one browser has loaded, chosen and run."""
