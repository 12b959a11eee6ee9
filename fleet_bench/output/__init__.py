"""Results as terminal tables, CSV files, plots and HTML."""
