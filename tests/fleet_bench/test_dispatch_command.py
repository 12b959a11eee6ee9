import os
import subprocess
import sys
from pathlib import Path

import pytest

TABLE = """aircraft,module,mean,variance
PH-1,A,4.5,1
PH-1,B,25,5
PH-2,B,5,1.25
PH-2,A,30,7
Zoë,A,2,0.5
Zoë,B,2,0.5
"""
LINE = (
    "dispatch --rul rul.csv --set flying=2 --set modules.names=['A','B'] "
    "--set modules.minutes=[30,40] --set modules.costs=[5,7]"
)


def test_the_papers_case(cli):
    plan = cli("dispatch --eq1 --json")
    assert (plan["cost"], round(plan["mission_risk"], 9)) == (14_151.2, 8.95e-7)
    assert "cost 14,151.2, mission risk 8.97e-07" in cli("dispatch")
    assert cli("dispatch --agent genetic --json")["cost"] >= plan["cost"]


def test_no_plan_exits_1_and_names_the_obstacle(cli):
    assert "No plan: station time" in cli("dispatch --set stations=1", code=1)
    assert cli("dispatch --set stations=1 --json", code=1)["cost"] is None


@pytest.mark.parametrize(
    "content",
    [
        TABLE.encode(),
        TABLE.replace(",", ";").replace(".", ",").encode("utf-8-sig"),
        TABLE.replace(",", "\t").encode("utf-16"),
        (
            "Monday\n\n"
            + TABLE.replace("mean,variance", " RUL Mean (h),Variance").replace(",A", ",LRM_a")
        ).encode(),
    ],
    ids=range(4),
)
def test_a_users_table_in_any_form(cli, content):
    Path("rul.csv").write_bytes(content)
    plan = cli(f"{LINE} --json")
    assert plan["cost"] == 12
    found = [(each["aircraft"], each["flies"], each["renew"]) for each in plan["aircraft"]]
    assert found == [("PH-1", True, ["A"]), ("PH-2", True, ["B"]), ("Zoë", False, [])]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("variance", "sd", "line 1: the header has no variance column"),
        ("aircraft,module,mean,variance\n", "", "line 1: no header names"),
        ("PH-2,A,30,7\n", "", "aircraft PH-2 has no row for module A"),
        ("PH-2,A", "PH-2,B", "line 5: aircraft PH-2, module B is on line 4 too"),
        ("PH-2,A", "PH-2,E", "line 5: unknown module 'E'"),
        ("30,7", "30,-7", "line 5: mean and variance should be"),
        ("30,7", "30 or so,7", "line 5: mean is '30 or so', not a plain number"),
    ],
)
def test_a_faulty_table_is_named(cli, old, new, message):
    Path("rul.csv").write_text(TABLE.replace(old, new), "utf-8")
    assert message in cli(LINE, fails=True)


def test_a_name_that_the_terminal_cannot_show_is_escaped(tmp_path):
    (tmp_path / "rul.csv").write_text(TABLE, "utf-8")
    command = [sys.executable, "-m", "fleet_bench", *LINE.split()]
    ascii_only = os.environ | {"PYTHONIOENCODING": "ascii"}
    assert b"Zo\\xeb" in subprocess.check_output(command, cwd=tmp_path, env=ascii_only)
