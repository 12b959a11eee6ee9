"""Planners for one mission (Feng, Chen, Sun and Li, 2014), and the policies that run them."""
