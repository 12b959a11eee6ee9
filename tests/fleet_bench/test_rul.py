import shutil
from pathlib import Path

import numpy as np
import pytest

from tests.support.engines import as_text, invented_table, write_data_set


def test_a_model_is_trained_scored_used_and_flown(cli):
    write_data_set(Path("data"))
    line = "rul train data --out rul --epochs 20 --workers 1"
    cli(line)
    scores = cli("rul evaluate data --models rul --json")["FD001"]
    units = cli("rul predict data/test_FD001.txt --subset fd001 --models rul --json")["units"]
    errors = np.array([unit["rul"] for unit in units]) - [5, 15, 25, 35]
    assert scores["rmse"] == pytest.approx(np.sqrt(np.mean(errors**2)), rel=1e-5)
    assert scores["rmse"] < 6  # the best constant forecast has 11.2
    flown = "benchmark engines --set lives.source=file --set lives.path=rul/bank.npz --set days=99"
    assert "alarm" in cli(f"{flown} --episodes 2 --workers 1")

    assert "add --resume" in cli(line, fails=True)
    assert "began with" in cli(f"{line} --resume --seed 1", fails=True)
    Path("rul/networks/FD001-all.npz").unlink()
    cli(f"{line} --resume")
    assert cli("rul evaluate data --models rul --json")["FD001"] == scores


def test_an_lstm_is_trained_and_resumed_apart_from_the_cnn(cli, monkeypatch):
    monkeypatch.setattr("fleet_env.prognostics.engines.recipes.MEMBERS", 2)
    write_data_set(Path("data"))
    line = "rul train data --out rul --epochs 30 --workers 1"
    written = cli(f"{line} --model lstm --json")
    assert written == {"models": ["rul/lstm.npz"], "bank": "rul/lstm-bank.npz"}
    scoring = "rul evaluate data --model lstm --models rul --json"
    scores = cli(scoring)["FD001"]
    assert scores["rmse"] < 6  # the best constant forecast has 11.2

    assert "add --model lstm" in cli("rul evaluate data --models rul", fails=True)
    other_subset = "rul predict data/test_FD001.txt --subset FD003 --model lstm --models rul"
    assert "not on FD003" in cli(other_subset, fails=True)
    assert "began with" in cli(f"{line} --resume", fails=True)
    Path("rul/networks/lstm1-all.npz").unlink()
    cli(f"{line} --model lstm --resume")
    assert cli(scoring)["FD001"] == scores
    shutil.copy("data/train_FD001.txt", "data/train_FD003.txt")
    assert "began with" in cli(f"{line} --model lstm --resume", fails=True)


@pytest.mark.parametrize("model", ["cnn", "lstm"])
def test_a_short_history_is_marked(cli, model):
    Path("new.txt").write_text(as_text(invented_table([5, 40])))
    assert cli(f"rul predict new.txt --subset FD001 --model {model}").count("short history") == 1


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("rul evaluate .", "holds no C-MAPSS file"),
        ("rul train mixed.txt", "neither a folder nor a whole zip file"),
        ("rul predict mixed.txt --subset FD005", "unknown subset"),
        ("rul predict mixed.txt --subset FD001 --model gru", "'gru' is not one of"),
        ("rul predict mixed.txt --subset FD001 --model lstm", "is the subset right"),
        (
            "rul predict mixed.txt --subset FD001",
            "mixed.txt: unit 1, cycle 1: flown in an operating",
        ),
    ],
)
def test_a_mistake_exits_2_with_a_message(cli, line, message):
    Path("mixed.txt").write_text(as_text(invented_table([40], conditions=6)))
    assert message in cli(line, fails=True)


def test_any_bank_is_scored_and_drawn(cli, short_lives):
    scores = cli("rul metrics --json --out scores", short_lives)
    assert (scores["rmse"], scores["crps"], scores["coverage_90"], scores["lives"]) == (0, 0, 1, 8)
    assert Path("scores/forecasts.png").read_bytes().startswith(b"\x89PNG")
    assert cli("rul metrics engines --split train --json")["lives"] == 609
    assert "has no life bank" in cli("rul metrics dispatch", fails=True)
