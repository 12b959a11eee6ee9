"""Turbofan prognostics of de Pater, Reijns and Mitici (2022), Section 2, on NASA's C-MAPSS data.

`cmapss` reads the data, `cnn` holds the paper's model and `lstm` a probabilistic one, and
`pipeline` trains and scores either. Importing the package or `cmapss` loads no torch.
"""

from pathlib import Path

# The trained models and the life banks that `fleet-env rul train` made.
SHIPPED = Path(__file__).with_name("shipped")

# Each model's life bank, there and in the folder of a run.
BANKS = {"cnn": "bank.npz", "lstm": "lstm-bank.npz"}

# Each model's stored format and its version, here so that a file can be checked without torch.
FORMATS = {"cnn": ("RUL model", 1), "lstm": ("RUL ensemble", 1)}


def model_file(folder: Path, model: str, subset: str = "") -> Path:
    """Each subset has a CNN of its own, and all share one LSTM ensemble."""
    return folder / f"{subset if model == 'cnn' else model}.npz"
