"""The rolling-horizon MILP of de Pater and Mitici (2021), Section 4."""
