"""Life banks from a user's own records. See docs/own-fleet.md."""
