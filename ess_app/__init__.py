"""The dashboard and the `ess` command."""
