"""Every agent on every scenario, on one page."""
