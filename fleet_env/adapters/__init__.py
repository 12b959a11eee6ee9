"""The simulator in the forms that other libraries expect. Each module imports its own library."""
