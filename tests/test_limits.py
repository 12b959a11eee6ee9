"""Past each limit of docs/files.md comes a refusal, and not an allocation."""

import gzip
import io
import os
import struct
import tracemalloc
import zipfile
from contextlib import contextmanager
from pathlib import Path

import gymnasium as gym
import numpy as np
import openpyxl
import pytest

from agents.settings import PpoSettings
from fleet_bench import datasets
from fleet_bench.cli.plan import TEMPLATE
from fleet_bench.planning import plan
from fleet_env import InputError, LifeBank, Lives, load_bank, load_scenario
from fleet_env.dispatch.table import TABLE, read_forecasts
from fleet_env.files.tables import reading, workbooks
from fleet_env.prognostics.engines.cmapss import Cmapss, read_engines
from fleet_env.simulator import make_simulator
from tests.support.engines import as_text, invented_table

FIXTURES = Path(__file__).with_name("fixtures")
READERS = {
    "archive": LifeBank.load,
    "table": lambda path: read_forecasts(path, ["A"]),
    "data set": lambda path: Cmapss(path).train("FD001"),
    "scenario": load_scenario,
}
ZIP_READERS = ["archive", "table", "data set"]


@contextmanager
def refused(message, mebibytes=4):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            yield
        assert tracemalloc.get_traced_memory()[1] < mebibytes * 2**20
    finally:
        tracemalloc.stop()


def zipped(members, method=zipfile.ZIP_DEFLATED, **claims):
    """`claims` replace what the zip's directory says of its last member."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
        for field, value in claims.items():
            setattr(archive.filelist[-1], field, value)
    return buffer.getvalue()


def saved(folder, content):
    (folder / "file.dat").write_bytes(content)
    return folder / "file.dat"


def bank_with(member):
    with zipfile.ZipFile(FIXTURES / "life-bank-1/bank.npz") as archive:
        return zipped({"header.npy": archive.read("header.npy"), "train.length.npy": member})


def npy(header):
    return b"\x93NUMPY\x01\x00" + struct.pack("<H", len(header)) + header.encode()


@pytest.mark.parametrize("reader", READERS)
def test_a_file_that_is_too_large_is_not_read(tmp_path, reader):
    os.truncate(path := saved(tmp_path, b""), 2**30 + 1)
    with refused("file.dat: larger than the limit of"):
        READERS[reader](path)


@pytest.mark.parametrize("reader", READERS)
def test_a_path_that_is_no_file_is_refused(tmp_path, reader):
    os.mkfifo(tmp_path / "pipe.txt")
    (tmp_path / "folder.txt").mkdir()
    for name, message in [
        ("pipe.txt", "a pipe that nothing writes to"),
        ("folder.txt", "Is a directory|train_FD001.txt is missing"),
        ("null\0.txt", "null character"),
    ]:
        with refused(message):
            READERS[reader](tmp_path / name)


def test_a_pipe_that_is_written_to_is_read():
    outlet, inlet = os.pipe()
    with open(outlet), open(inlet, "w") as writer:
        writer.write("aircraft,module,mean,variance\n7,A,25,3\n")
        writer.close()
        assert READERS["table"](Path(f"/dev/fd/{outlet}")).mean.tolist() == [[25]]


@pytest.fixture(scope="module")
def crowded():
    return zipped(dict.fromkeys(map(str, range(10_001)), b""), zipfile.ZIP_STORED)


@pytest.mark.parametrize("reader", ZIP_READERS)
def test_a_zip_is_judged_by_its_directory(tmp_path, crowded, reader):
    members = {"header.npy": b"1"}
    for content, message in [
        (crowded, "more than the limit of 10,000 files"),
        (zipped(members, file_size=2**31), "unpacks to more than the limit"),
        (zipped(members, file_size=2**25), "truncated|damaged|whole zip"),
        (zipped(members, flag_bits=1), "encrypted"),
        (zipped(members, zipfile.ZIP_BZIP2), "compression method"),
    ]:
        with refused(f"file.dat: .*({message})"):
            READERS[reader](saved(tmp_path, content))


@pytest.mark.parametrize("reader", ZIP_READERS)
def test_a_member_that_is_longer_than_it_claims_is_not_unpacked(tmp_path, reader):
    name = {"archive": "header.npy", "table": "[Content_Types].xml"}.get(reader, "train_FD001.txt")
    content = zipped({name: bytes(2**23)}, file_size=9, CRC=zipfile.crc32(bytes(9)))
    with refused("file.dat"):
        READERS[reader](saved(tmp_path, content))


@pytest.mark.parametrize(
    "header",
    [
        "{'descr': '<i8', 'fortran_order': False, 'shape': (100000000,)}",
        "{'descr': '<i8', 'fortran_order': False, 'shape': (1000000, 1000000)}",
        "{'descr': '|V0', 'fortran_order': False, 'shape': (1000000000000,)}",
        "{'descr': (",
    ],
)
def test_an_array_is_no_larger_than_its_bytes(tmp_path, header):
    with refused("not a life bank file, or a truncated one"):
        LifeBank.load(saved(tmp_path, bank_with(npy(header))))


def test_a_gzip_that_unpacks_too_far_is_not_kept(tmp_path):
    path = saved(tmp_path, gzip.compress(bytes(2**20)) * 65)
    with refused("file.dat: larger than the limit of 64 MiB"):
        READERS["table"](path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n" * 5_000_001, "lines: 5,000,001 is more than the limit"),
        ("," * 1_000_001, "characters on one line"),
        ("aircraft,module" + ",x" * 16_383, "line 1, columns: 16,385"),
        ("aircraft,module,mean,variance\n1,A,1e21,1", "line 2: mean is 1e.21, far too large"),
        (f"aircraft,module,mean,variance\n1,A,0.{'0' * 600}1e601,1", "line 2: .* not a plain"),
    ],
    ids=range(5),
)
def test_a_tables_shape_is_limited(text, message):
    with refused(message, mebibytes=16):
        reading.parse_table(text.encode(), "file", TABLE, 2**26).numbers(["mean"])


@pytest.mark.parametrize(
    ("module", "limit", "message"),
    [
        (workbooks, "MAX_SHEET_ROWS", "file.dat: more than the limit of 7 rows"),
        (workbooks, "MAX_SHEET_CELLS", "file.dat: more than the limit of 7 cells"),
        (reading, "MAX_CELLS", "file.dat, rows x columns: 36"),
    ],
)
def test_a_workbooks_shape_is_limited(tmp_path, monkeypatch, module, limit, message):
    book = openpyxl.Workbook()
    for row in [TABLE.required, *([tail, "A", 1, 1] for tail in range(9))]:
        book.active.append(row)
    book.save(tmp_path / "file.dat")
    monkeypatch.setattr(module, limit, 7)
    with refused(message):
        READERS["table"](tmp_path / "file.dat")


@pytest.mark.parametrize(
    ("rows", "last_cell", "message"),
    [
        (2**20, "", "1,048,576 rows"),
        (1300, '<c r="XFD{0}"><v>1</v></c>', "20,000,000 cells"),
        (
            1300,
            '<c r="XFC{0}" t="inlineStr"><is><t>a</t></is></c><c r="XFD{0}"/>',
            "20,000,000 cells",
        ),
    ],
    ids=["tall", "wide", "wide with words"],
)
def test_an_oversized_sheet_is_refused_unread(tmp_path, rows, last_cell, message):
    book = openpyxl.Workbook()
    book.active.append(TABLE.required)
    book.save(tmp_path / "empty.xlsx")
    with zipfile.ZipFile(tmp_path / "empty.xlsx") as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    row = f'<row r="{{0}}"><c r="A{{0}}"><v>1</v></c>{last_cell}</row>'
    end, sheet = b"</sheetData>", "xl/worksheets/sheet1.xml"
    body = "".join(map(row.format, range(2, rows + 2))).encode()
    members[sheet] = members[sheet].replace(end, body + end)
    path = saved(tmp_path, zipped(members))
    with refused(f"file.dat: more than the limit of {message}", mebibytes=32):
        READERS["table"](path)


def test_short_records_cannot_ask_for_endless_forecasts(tmp_path):
    rows = "".join(f"{unit},{age},1\n" for unit in range(3000) for age in (0, 36_500))
    lives = {"path": saved(tmp_path, f"unit,age,rul\n{rows}".encode())}
    with refused("file.dat, days that its units span: 109,503,000", mebibytes=16):
        load_bank(load_scenario("cooling", lives=lives | {"source": "forecasts"}))


def test_too_many_histories_are_refused_unread(tmp_path):
    path = saved(tmp_path, b"unit,age,x\n" + b"1,1,1\n" * 2_000_000)
    with refused("file.dat, lines: 2,000,001 is more than the limit", mebibytes=128):
        load_bank(load_scenario("cooling", lives={"source": "histories", "path": path}))


def test_lives_that_share_rows_are_not_written_out_without_end(cli):
    zeros = np.zeros(10_000, np.int8)
    lives = Lives(20_000 + np.arange(10_000), zeros, zeros, np.ones((30_000, 3)))
    with refused("days with a forecast, over all lives: 249,995,000"):
        lives.days_below(9)
    LifeBank(lives, lives).save("bank.npz")
    assert "forecasts to score" in cli("rul metrics bank.npz --horizon 36500", fails=True)


def test_an_engines_history_is_limited(tmp_path):
    table = invented_table([2])
    table[1, 1] = 36_501
    with refused("line 2: an engine may fly up to 36,500 cycles"):
        read_engines(saved(tmp_path, as_text(table).encode()))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a" + ".a" * 100_000 + " = 1", "line 1: a key is nested over 32 levels"),
        ("a = " + "[" * 40 + "]" * 40, "'a' is nested over 32 levels"),
        ("a = " + "[" * 5000, "not valid TOML"),
        ("days = " + "9" * 5000, "not valid TOML"),
        ("days = 0x" + "f" * 5000, "'days' is a whole number of over 64 bits"),
        (f"days = '{'x' * 9000}'", r"days = 'x{99}\.\.\.: should be"),
        ("".join(f"key{n} = 1\n" for n in range(500)), "; and 48. more$"),
    ],
    ids=range(7),
)
def test_a_scenario_file_cannot_outgrow_its_reader(tmp_path, text, message):
    with refused(f"file.dat.*{message}"):
        load_scenario(saved(tmp_path, text.encode()))


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("Cooling", {"aircraft": 10_001}, "aircraft = 10001"),
        ("Cooling", {"days": 36_501}, "days = 36501"),
        ("Cooling", {"days": 10**5000}, "over 64 bits"),
        ("Cooling", {"a." * 2000 + "a": 1}, "nested over 32 levels"),
        ("Cooling", {"agents.alarm.period_days": 2**63}, "'agents.alarm.period_days' is a whole"),
        ("Cooling", {"lives.particles": 10**6}, "lives.particles = 1000000"),
        ("Cooling", {"num_envs": 100_001}, "num_envs = 100001"),
        ("Cooling", {"num_envs": 100, "aircraft": 10_000, "components": 64}, "num_envs = 100"),
        ("Dispatch", {"num_envs": 100, "aircraft": 10_000, "stations": 1000}, "num_envs = 100"),
        ("Lifecycle", {"num_envs": 4096, "aircraft": 1000}, "num_envs = 4096"),
    ],
    ids=range(10),
)
def test_a_fleet_or_a_batch_that_is_too_large_is_not_built(name, options, message):
    with refused(message, mebibytes=16):
        gym.make_vec(f"FleetEnv/{name}-v0", **options)


def test_real_use_is_within_the_limits(short_lives):
    lives = {"source": "file", "path": short_lives}
    cooling = load_scenario("cooling", lives=lives, system={"initial_age": [0, 0]})
    assert make_simulator(cooling, 4096).fleets == 4096
    large = load_scenario("brakes", aircraft=1300, days=18_250)
    PpoSettings(**large.agents["ppo"]).require_room(large)


def test_a_rollout_an_export_and_a_plan_are_limited(monkeypatch):
    large = load_scenario("engines", aircraft=10_000, days=36_500)
    with refused("fleets x rollout_days x aircraft: 5,242,880,000"):
        PpoSettings(rollout_days=4096).require_trainable(large)
    with refused("days x observation and mask values", mebibytes=32):
        datasets.export_episodes(large, "corrective", "large-v0")
    monkeypatch.setattr(plan, "MAX_PART_DAYS", 1000)
    with refused("a plan's days x aircraft x components: 1,008"):
        plan.make_plan(load_scenario(TEMPLATE / "scenario.toml"))


@pytest.mark.parametrize("value", ["9" * 5000, "[" * 3000, "nan"], ids=range(3))
def test_an_absurd_override_is_named(cli, value):
    assert "should be a valid integer" in cli(
        "benchmark engines --set", f"days={value}", fails=True
    )


def test_an_evaluation_that_is_too_large_stops_training_before_it_starts(cli):
    line = "train engines --set aircraft=10000 --set agents.ppo.evaluation_episodes=1000"
    assert "agents.ppo.evaluation_episodes = 1000" in cli(line, fails=True)


def test_a_batch_whose_hidden_state_is_too_large_is_refused():
    like = load_scenario("lifecycle").unscheduled.subsystems[-1].model_dump()
    unseen = [like | {"name": f"part {n}", "monitorable": False} for n in range(250)]
    scenario = load_scenario("lifecycle", aircraft=10, unscheduled={"subsystems": unseen})
    values = make_simulator(scenario, 1).layout.size + int(scenario.choice_counts.sum())
    with refused("a batch holds 1 to"):
        make_simulator(scenario, 200_000_000 // values)
