"""Improve a simple rule by trying each choice on sampled futures."""
