"""How often a signal's interval holds its cause, in crosses and in other populations."""
