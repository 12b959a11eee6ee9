"""The long-run optimum by dynamic programming, where each aircraft can be solved by itself."""
