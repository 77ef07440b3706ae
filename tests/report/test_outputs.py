import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from gaitvid.analysis.pipeline import analyze_pooled
from gaitvid.analysis.results import Recording
from gaitvid.analysis.settings import Settings
from gaitvid.core.errors import GaitvidError
from gaitvid.repair.edits import Edits
from gaitvid.report.outputs import write_data_files, write_feature_table, write_outputs
from gaitvid.report.tables import angle_table, event_table

FILES = {"angles.csv", "events.csv", "strides.csv", "result.json", "report.pdf"}


def read_result(folder):
    return json.loads((folder / "result.json").read_bytes(), parse_constant=pytest.fail)


@pytest.fixture(scope="module")
def folder(walk_analysis, tmp_path_factory):
    folder = tmp_path_factory.mktemp("outputs")
    write_outputs(walk_analysis, folder)
    return folder


def test_the_tables_hold_the_true_walk(folder, true_walk):
    assert {path.name for path in folder.iterdir()} == FILES
    angles = pd.read_csv(folder / "angles.csv")
    assert list(angles.columns[:3]) == ["time_s", "pass", "left_hip_deg"]
    assert (
        np.nanmean(np.abs(angles["right_knee_deg"] - true_walk.angle_at("right_knee", angles["time_s"]))) < 2
    )

    events = pd.read_csv(folder / "events.csv")
    assert list(events.columns) == ["time_s", "side", "event"]
    for stride in (stride for stride in true_walk.strides if stride.steady):
        strikes = events[(events["side"] == stride.side) & (events["event"] == "heel_strike")]
        assert np.abs(strikes["time_s"] - stride.end_s).min() < 0.06

    strides = pd.read_csv(folder / "strides.csv")
    used = strides[strides["used"]]
    assert used["stride_length_m"].median() == pytest.approx(
        true_walk.features["left_stride_length_m"], rel=0.05
    )
    assert set(used["leg"]) == {"near", "far"}
    assert list(strides["exclusion"].isna()) == list(strides["used"]) and not strides["used"].all()


def test_the_result_is_strict_json_that_explains_itself(folder, walk_analysis):
    result = read_result(folder)
    assert result["format"] == 1 and result["simulated"] and result["input"]["sha256"] == "ab" * 32
    assert result["features"] == walk_analysis.features
    assert {name for name, value in result["features"].items() if value is None} == set(result["unavailable"])
    assert {"interval", "tier", "noise"} <= set(result["feature_details"]["left_knee_differential_lle"])
    assert Settings.model_validate(result["settings"]) == walk_analysis.settings
    assert Edits.model_validate(result["edits"]) == walk_analysis.edits
    assert any(start < 3.15 < end for start, end in result["repairs"]["swapped_s"])
    assert result["passes"][0]["facing"] == "right" and result["hesitations"]


def test_an_input_without_angles_gets_every_file(record_analysis, tmp_path):
    write_outputs(record_analysis, tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == FILES
    assert read_result(tmp_path)["input"]["kind"] == record_analysis.name
    assert pd.read_csv(tmp_path / "angles.csv").empty
    strides = pd.read_csv(tmp_path / "strides.csv")
    if record_analysis.name == "centre of pressure":
        assert strides.empty
    else:
        assert strides["stride_time_s"].mean() == pytest.approx(1.1, abs=0.01)


def test_pooled_rows_name_their_clip(short_analysis):
    source = short_analysis.recordings[0].source
    pooled = analyze_pooled("visit", [(Recording(name, source, name), Edits()) for name in "ab"], Settings())
    for table in (angle_table(pooled), event_table(pooled)):
        assert list(table["recording"].unique()) == ["a", "b"]


@pytest.mark.parametrize("name", ["strides.csv", "report.pdf"])
def test_nothing_is_written_if_an_output_is_the_input(short_analysis, read_from, tmp_path, name):
    with pytest.raises(GaitvidError, match="overwrite the input"):
        write_outputs(read_from(short_analysis, tmp_path / name), tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["the input"]


def test_the_same_analysis_gives_the_same_bytes(folder, walk_analysis, tmp_path):
    write_data_files(walk_analysis, tmp_path)
    assert all(path.read_bytes() == (folder / path.name).read_bytes() for path in tmp_path.iterdir())


def test_the_feature_table_joins_different_inputs_and_keeps_names_as_text(tmp_path):
    rows = {"=1+1": {"speed_m_per_s": None, "stride_count": 3.0}, "P002": {"cadence_steps_per_min": 101.25}}
    write_feature_table(rows, tmp_path / "features.csv")
    assert (tmp_path / "features.csv").read_text().splitlines() == [
        "recording,cadence_steps_per_min,speed_m_per_s,stride_count",
        "'=1+1,,,3.0",
        "P002,101.25,,",
    ]


def test_writing_a_report_does_not_load_matplotlib():
    code = "import sys, gaitvid.report.patient.report, gaitvid.report.outputs\n"
    code += "sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
