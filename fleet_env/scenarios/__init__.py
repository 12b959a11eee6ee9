"""Scenarios: a fleet's constants as validated data."""
