"""The decision view: a fleet's days as one yes-or-no question at a time."""
