"""Several kinds of part, each under a policy of its own: the rules, and `separate`."""
