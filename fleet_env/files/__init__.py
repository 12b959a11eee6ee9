"""Reading and writing files: storage, text, validation and tables."""
