"""The names of the files that both `ess run` and the dashboard write."""

SAVED_RUN = "run.ess"
REPORT = "report.html"
