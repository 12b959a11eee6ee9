"""One score for an agent over a fixed suite of scenarios. See docs/score.md."""
