"""Turbofan prognostics of de Pater, Reijns and Mitici (2022), Section 2, on NASA's C-MAPSS data.

`cmapss` reads the data and `cnn` holds the model. Only `cnn` and `pipeline` load torch.
"""

from pathlib import Path

# The trained models and the life bank that `fleet-env rul train` made.
SHIPPED = Path(__file__).with_name("shipped")
