"""What a run says of terms that offer several columns: markers with dominance, factors and interactions."""
