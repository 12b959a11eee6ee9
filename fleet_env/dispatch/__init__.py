"""Maintenance and dispatch before each of a series of missions (Feng, Chen, Sun and Li, 2014)."""
