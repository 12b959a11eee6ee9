"""One life of flights, failures and maintenance tasks, simulated flight by flight."""
