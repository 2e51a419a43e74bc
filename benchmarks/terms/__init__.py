"""What terms and kinship from the other chromosomes find, and what they cost."""
