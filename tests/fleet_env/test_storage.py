import os

import numpy as np
import pytest

from fleet_env import InputError, LifeBank, Lives
from fleet_env.storage import save_archive, write_atomically
from tests.support.worlds import save_bank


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
    ("spoil", "message"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:-40]), "truncated"),
        (lambda path: path.unlink(), "cannot read it"),
        (lambda path: np.savez(path, header=np.array([print], object)), "not a life bank"),
        (lambda path: save_archive(path, "policy", 1, {}, {}), "is a policy file"),
        (lambda path: save_archive(path, "life bank", 2, {}, {}), "version 2 .* upgrade"),
        (lambda path: save_archive(path, "life bank", 1, {}, {}), "'train.length' is missing"),
    ],
)
def test_a_spoilt_file_is_refused_by_name(tmp_path, spoil, message):
    path = save_bank(tmp_path, [3])
    spoil(path)
    with pytest.raises(InputError, match=f"{path.name}: .*{message}"):
        LifeBank.load(path)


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
