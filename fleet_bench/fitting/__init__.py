"""What `fleet-env fit` makes of records: figures, a plot and a scenario."""
