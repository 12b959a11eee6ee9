import gzip
import shutil
import zipfile

import numpy as np
import pytest

from fleet_env import InputError
from fleet_env.prognostics.engines.cmapss import SUBSETS, Cmapss, read_engines
from tests.support.engines import as_text, invented_table, write_data_set

TABLE = invented_table([4, 3], conditions=6)
NAMES = ["Unit No", "time_in_cycles", "OS1", "op_setting_2", "Setting 3"] + [
    f"s_{n}" for n in range(1, 22)
]
HEADER = ",".join(NAMES) + "\n"
CSV = as_text(TABLE, ",", "\n")
FORMS = {
    "original": as_text(TABLE).encode(),
    "gzip": gzip.compress(as_text(TABLE).encode()),
    "tabs in UTF-16": as_text(TABLE, "\t", "\r\n").encode("utf-16"),
    "semicolons": as_text(TABLE, ";", "\n").replace(".", ",").encode("utf-8-sig"),
    "spaces and decimal commas": as_text(TABLE).replace(".", ",").encode(),
    "title and header": f"My engines\n\n{HEADER}{CSV},,,\n".encode(),
    "columns reversed": (
        ",".join(NAMES[::-1]) + "\n" + as_text(TABLE[:, ::-1], ",", "\n")
    ).encode(),
    "quoted, as R writes": (",".join(f'"{name}"' for name in NAMES) + "\n" + CSV).encode(),
    "physical names": (
        "Unit_Number,Cycle,Altitude,Mach,TRA,T2,T24,T30,T50,P2,P15,P30,Nf,Nc,EPR,Ps30,Phi,NRf,NRc,"
        f"BPR,FarB,htBleed,Nf_dmd,PCNfR_dmd,W31,W32\n{CSV}"
    ).encode(),
    "rows reversed": as_text(TABLE[::-1]).encode(),
    "extra column": ("RUL," + HEADER + "".join(f"9,{row}\n" for row in CSV.split())).encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_engines(tmp_path, form):
    (tmp_path / "file").write_bytes(FORMS[form])
    engines = read_engines(tmp_path / "file")
    assert [engine.unit for engine in engines] == [1, 2]
    np.testing.assert_equal(
        np.vstack([np.hstack([e.settings, e.sensors]) for e in engines]), TABLE[:, 2:]
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no rows"),
        (HEADER, "no rows below the header"),
        (as_text(TABLE[:, :-1]), "line 1: 25 columns, not 26"),
        (as_text(TABLE)[:-30], "line 7: 23 columns"),
        (as_text(np.delete(TABLE, 1, axis=0)), "line 2: unit 1 has cycle 3 where cycle 2 is due"),
        (as_text(TABLE[[0, 1, 1]]), "line 3: unit 1 has cycle 2 where cycle 3 is due"),
        (as_text(np.roll(TABLE, -5, axis=1)), "line 1: unit .* is not a whole number"),
        (HEADER.replace("time_in_cycles", "RUL") + CSV, "line 1: the header has no cycle column"),
        (HEADER.replace("s_2,", "s_1,") + CSV, "more than one sensor1 column"),
        (CSV.replace("2,3,", "2,NaN,", 1), "line 7: cycle is 'NaN'"),
        ("a,b\n" + CSV, "line 1: neither numbers nor a header"),
    ],
    ids=range(11),
)
def test_a_faulty_table_is_named(tmp_path, text, message):
    (tmp_path / "bad.txt").write_text(text)
    with pytest.raises(InputError, match=f"bad.txt.*{message}"):
        read_engines(tmp_path / "bad.txt")


def test_a_truncated_gzip_is_named(tmp_path):
    (tmp_path / "cut.gz").write_bytes(FORMS["gzip"][:-20])
    with pytest.raises(InputError, match=r"cut\.gz: cannot unpack it"):
        read_engines(tmp_path / "cut.gz")


def test_a_folder_a_zip_and_a_zip_in_a_zip_read_alike(tmp_path):
    folder = write_data_set(tmp_path / "data")
    inner = shutil.make_archive(tmp_path / "CMAPSSData", "zip", folder)
    with zipfile.ZipFile(tmp_path / "outer.zip", "w") as outer:
        outer.write(inner, "6. Turbofan/CMAPSSData.zip")
    for path in (folder, tmp_path, inner, tmp_path / "outer.zip"):
        data = Cmapss(path)
        engines, truth = data.test("FD001")
        assert data.subsets("train") == ["FD001"]
        assert [len(engine.sensors) for engine in engines] == [85, 75, 65, 55]
        assert truth.tolist() == [5, 15, 25, 35]


def test_missing_and_conflicting_files_are_named(tmp_path):
    folder = write_data_set(tmp_path / "data")
    (folder / "RUL_FD001.txt").write_text("5\n")
    (folder / "train_FD001.txt.gz").write_bytes(FORMS["gzip"])
    with pytest.raises(InputError, match=r"train_FD002\.txt is missing"):
        Cmapss(folder).train("FD002")
    with pytest.raises(InputError, match="differ; keep only one"):
        Cmapss(folder).train("FD001")
    with pytest.raises(InputError, match="1 values for 4 test engines"):
        Cmapss(folder).test("FD001")


def test_nasas_data_has_the_published_size(cmapss_dir):
    data = Cmapss(cmapss_dir)
    engines = [data.train(subset) for subset in SUBSETS]
    assert [len(each) for each in engines] == [100, 260, 100, 249]
    assert [sum(len(e.sensors) for e in each) for each in engines] == [20631, 53759, 24720, 61249]
