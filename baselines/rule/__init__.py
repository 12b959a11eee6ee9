"""`rule`: a few numbers that answer the decision view's questions."""
