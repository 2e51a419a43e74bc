"""What a run says of cases and controls: the logistic counterparts that `families` lists."""
