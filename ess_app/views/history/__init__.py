"""The list of runs and scans, their names, and the offer to reopen the last one."""
