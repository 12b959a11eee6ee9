"""How the simulators run: compilation, threads and random draws."""
