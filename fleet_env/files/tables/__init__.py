"""The one reader behind every table that users bring. See docs/own-fleet.md."""
