"""Small worlds and invented data for the tests."""
