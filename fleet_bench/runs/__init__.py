"""A resumable run folder, and the training, tuning and benchmark runs that use it."""
