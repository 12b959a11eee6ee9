"""Decisions in fleet scenarios: how many parts to replace in a slot that is about to close."""
