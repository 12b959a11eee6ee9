"""The costed search, whose rule comes from the scenario's costs and lives."""
