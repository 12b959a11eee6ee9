"""Work as jobs, for this machine's processes or a Ray cluster."""
