import csv
import datetime
import gc
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest

from gaitvid.core.errors import GaitvidError
from gaitvid.formats.mocap.opensim import write_mot, write_trc
from gaitvid.formats.tables.reader import read_table
from gaitvid.formats.tables.writer import write_csv, write_workbook
from tests.formats.walker import assert_true_angles, body, read, true_angles

TEXTS = [
    "=1+1",
    "+44",
    "-x",
    "@home",
    "'=1",
    "'quoted'",
    "NA",
    "#N/A",
    "007",
    "a,b;c",
    'say "hi"',
    "二\nlines",
    "$x_",
]
TABLE = pd.DataFrame({"=name": TEXTS, "value": [np.nan, 1.234, -1 / 3, *range(10)]})
TIME_S = 2 + np.arange(120) / 50


@pytest.mark.parametrize("write", [write_csv, lambda frame, path: write_workbook({"table": frame}, path)])
def test_tables_come_back_unchanged(tmp_path, write):
    write(TABLE, tmp_path / "table")
    pd.testing.assert_frame_equal(read_table(tmp_path / "table").frame(), TABLE, check_dtype=False)


def test_no_text_in_a_csv_file_begins_as_a_formula(tmp_path):
    write_csv(TABLE, tmp_path / "t.csv")
    with (tmp_path / "t.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.reader(file))
    assert not any(row[0].startswith(("=", "+", "-", "@")) for row in rows)
    assert [row[1] for row in rows[1:4]] == ["", "1.234", repr(-1 / 3)]


def test_a_workbook_holds_text_as_text_and_numbers_as_numbers(tmp_path):
    write_workbook({"table": TABLE}, tmp_path / "t.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "t.xlsx")["table"]
    assert {cell.data_type for cell in sheet["A"]} == {"s"}
    assert (sheet["A2"].value, sheet["B2"].value, sheet["B3"].value) == ("=1+1", None, 1.234)


def test_values_and_names_that_excel_forbids_are_made_to_fit(tmp_path):
    odd = pd.DataFrame({"a": ["bell\x07"], "b": [np.inf], "c": [pd.Timestamp("2024-01-31")], "d": [pd.NA]})
    write_workbook({"a/b: " + "x" * 40: odd, "a/b: " + "x" * 41: odd}, tmp_path / "t.xlsx")
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    assert len(book.sheetnames) == 2
    assert all(len(name) <= 31 for name in book.sheetnames)
    assert [cell.value for cell in book.active[2]] == [
        "bell\ufffd",
        None,
        datetime.datetime(2024, 1, 31),
        None,
    ]


def test_a_folder_that_cannot_be_made_gives_a_message(tmp_path):
    (tmp_path / "file").write_text("x")
    with pytest.raises(GaitvidError, match="Cannot write"):
        write_workbook({"table": TABLE}, tmp_path / "file" / "t.xlsx")


def test_trc_has_the_layout_of_the_format_and_reads_back(tmp_path):
    markers = {f"{side} {part}": xyz for (side, part), xyz in body(TIME_S).items()}
    write_trc(tmp_path / "w.trc", TIME_S, markers)
    rows = [line.split("\t") for line in (tmp_path / "w.trc").read_text().splitlines()]
    facts = dict(zip(rows[1], rows[2], strict=True))
    assert (float(facts["DataRate"]), facts["NumFrames"], facts["NumMarkers"]) == (50, "120", "10")
    assert rows[3][2:6] == ["left_hip", "", "", "left_knee"]
    np.testing.assert_allclose(np.array(rows[6:], dtype=float)[:, 2:5], markers["left hip"], atol=1e-6)
    assert_true_angles(read(tmp_path / "w.trc").people[0], "right")


def test_mot_keeps_the_clock_and_leaves_gaps_between_passes_unknown(tmp_path):
    kept = np.r_[0:50, 70:120]
    angles = {f"left_{joint}": values for joint, values in true_angles(TIME_S, "left").items()}
    write_mot(tmp_path / "w.mot", TIME_S[kept], {name: values[kept] for name, values in angles.items()})
    table = pd.read_csv(tmp_path / "w.mot", sep="\t", skiprows=10)
    assert "nRows=120\nnColumns=5\ninDegrees=yes" in (tmp_path / "w.mot").read_text()
    np.testing.assert_allclose(table["time"], TIME_S)
    assert list(np.flatnonzero(table["knee_angle_l"].notna())) == list(kept)
    for name, values in read(tmp_path / "w.mot").angles.items():
        np.testing.assert_allclose(values[kept], angles[name][kept], atol=1e-5)


def test_uneven_times_are_resampled(tmp_path):
    time_s = TIME_S + np.random.default_rng(0).uniform(-0.004, 0.004, len(TIME_S))
    write_mot(tmp_path / "w.mot", time_s, {"left_knee": true_angles(time_s, "left")["knee"]})
    record = read(tmp_path / "w.mot")
    assert np.ptp(np.diff(record.time_s)) < 1e-5
    np.testing.assert_allclose(
        record.angles["left_knee"], true_angles(record.time_s, "left")["knee"], atol=0.6
    )


@pytest.mark.skipif(sys.platform == "win32", reason="It needs a limit on the size of files.")
@pytest.mark.parametrize("rows", [3, 3000], ids=["the target's disk", "the temporary folder's disk"])
@pytest.mark.filterwarnings("error")
def test_a_workbook_on_a_full_disk_gives_a_message_alone(tmp_path, rows):
    import resource

    frame = pd.DataFrame({"x": np.arange(rows) / 7})
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    write_workbook({"loaded": frame}, tmp_path / "warm.xlsx")
    resource.setrlimit(resource.RLIMIT_FSIZE, (3000, before[1]))
    try:
        with pytest.raises(GaitvidError, match="disk has room"):
            write_workbook({"a": frame, "b": frame}, tmp_path / "full.xlsx")
        gc.collect()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert [path.name for path in tmp_path.iterdir()] == ["warm.xlsx"]
