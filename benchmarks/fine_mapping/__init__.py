"""From loaded data to sets and effects, beside susieR."""
