"""What prognostics are worth over an aircraft's life."""
