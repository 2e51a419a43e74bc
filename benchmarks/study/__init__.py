"""The experiments of Bottolo and Richardson (2010), run again."""
