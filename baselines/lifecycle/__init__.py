"""Policies that pack tasks into ground times."""
