"""Turbofan prognostics of de Pater, Reijns and Mitici (2022), Section 2, on NASA's C-MAPSS data.

`cmapss` reads the data, `cnn` holds the paper's model and `lstm` a probabilistic one, and
`pipeline` trains and scores either. Importing the package or `cmapss` loads no torch.
"""

from pathlib import Path

# The trained models and the life banks that `fleet-env rul train` made.
SHIPPED = Path(__file__).with_name("shipped")

# Each model's life bank, there and in the folder of a run.
BANKS = {"cnn": "bank.npz", "lstm": "lstm-bank.npz"}
