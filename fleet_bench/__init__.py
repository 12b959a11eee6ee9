"""Compare agents on the same episodes, and report the result. Also the `fleet-env` command."""
