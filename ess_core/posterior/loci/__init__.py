"""Loci: whether there is an effect at a place, where its cause may lie, and how large it is."""
