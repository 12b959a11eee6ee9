"""An agent at work on a fleet, as an animated GIF."""
