"""Genes: reading an annotation, and laying it on a marker map."""
