"""One network for every fleet, trained on scenarios that are drawn at random."""
