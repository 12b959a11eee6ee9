import os

import numpy as np
import pytest

from fleet_env import InputError, LifeBank, Lives
from fleet_env.files.storage import write_atomically


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    write_atomically(tmp_path / "file", "old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="file: cannot write it: No space left"):
        write_atomically(tmp_path / "file", "new")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


def test_a_bank_comes_back_as_it_was_saved(tmp_path):
    lives = Lives.from_forecasts([[[1, 0, 2], [0, 0, 1]], [], [[3, 2, 4]]], lengths=[5, 7, 1])
    LifeBank(lives, lives, "façade").save(tmp_path / "bank.npz")
    bank = LifeBank.load(tmp_path / "bank.npz")
    assert bank.description == "façade"
    assert bank.test.onset.tolist() == [3, 7, 0]
    assert bank.test.forecasts_of(2).tolist() == [[3, 2, 4]]


@pytest.mark.parametrize(
    ("forecasts", "lengths", "message"),
    [
        ([], None, "at least one life"),
        ([[[1, 1, 1]], []], None, "life 1: its length"),
        ([[[1, 1, 1]] * 2], [1], "life 0: it has more forecasts than days"),
        ([[1, 2, 3]], None, "life 0: its rows should be"),
        ([[[1, 1, 1], [1, 2, 3]]], None, "forecast row 1"),
        ([[[np.nan] * 3]], None, "forecast row 0"),
    ],
)
def test_unsound_lives_are_refused(forecasts, lengths, message):
    with pytest.raises(InputError, match=message):
        Lives.from_forecasts(forecasts, lengths)
