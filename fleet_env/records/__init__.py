"""Maintenance records as operators keep them, read into lives and fitted. See docs/records.md."""
