"""A table of forecasts for one mission says how it was read, or why it cannot be."""

import logging

import pytest

from fleet_env import InputError
from fleet_env.dispatch.table import read_forecasts


def read(tmp_path, header, first, second):
    path = tmp_path / "today.csv"
    path.write_text(f"aircraft,module,{header}\n1,A,25,7,{first}\n1,B,3,1,{second}\n")
    return read_forecasts(path, ["A", "B"])


def test_a_harmless_column_is_left_and_reported(tmp_path, caplog):
    caplog.set_level(logging.INFO, "fleet_env.tables")
    assert read(tmp_path, "mean (h),variance,serial", 81, 7).mean.tolist() == [[25, 3]]
    assert "'mean (h)' as mean RUL in hours" in caplog.text
    assert "left 'serial'" in caplog.text


@pytest.mark.parametrize(
    ("header", "first", "second", "cause"),
    [
        ("mean (days),variance,serial", 1, 2, "is in days; give it in hours"),
        ("mean,variance,unit", "cycles", "cycles", "names another unit"),
        ("mean,variance,z", "", "FAILED", "looks like a status"),
        ("mean,variance,available", 1, 0, "looks like a status"),
        ("mean,variance,qty", 1, 2, "looks like a count"),
    ],
)
def test_a_column_that_would_change_the_plan_is_refused(tmp_path, header, first, second, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, header, first, second)
