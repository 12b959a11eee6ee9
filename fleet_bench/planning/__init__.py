"""From a fleet as it stands to the coming weeks' work."""
