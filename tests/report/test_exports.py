from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest

from gaitvid.analysis.inputs import load_recording
from gaitvid.analysis.pipeline import analyze_recording
from gaitvid.analysis.settings import Settings
from gaitvid.cli.main import main
from gaitvid.core.errors import GaitvidError, InputError
from gaitvid.pose.store import save_tracking
from gaitvid.report.exports import export_mot, export_trc, export_workbook


def test_the_workbook_has_the_numbers_and_keeps_names_as_text(walk_analysis, tmp_path):
    export_workbook(replace(walk_analysis, name="=1+1"), tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx", read_only=True)
    assert book.sheetnames == [
        "Summary",
        "Features",
        "Strides",
        "Events",
        "Angles",
        "Mean cycles",
        "Settings",
    ]
    assert (book["Summary"]["B2"].value, book["Summary"]["B2"].data_type) == ("=1+1", "s")
    values = {row[0]: row[2] for row in book["Features"].iter_rows(min_row=2, values_only=True)}
    assert values == pytest.approx(walk_analysis.features)
    book.close()


def test_trc_is_in_metres_above_the_floor(walk_analysis, true_walk, tmp_path):
    export_trc(walk_analysis, tmp_path / "a.trc")
    names = (tmp_path / "a.trc").read_text().splitlines()[3].split("\t")
    rows = pd.read_csv(tmp_path / "a.trc", sep="\t", skiprows=6, header=None).dropna()
    hip = rows.iloc[:, names.index("LHip") : names.index("LHip") + 2].to_numpy()
    true = true_walk.points_at(rows[1].to_numpy())[:, 9]
    assert np.abs(hip[:, 1] - true[:, 2]).mean() < 0.04
    assert np.std(hip[:, 0] - true[:, 0]) < 0.1


@pytest.mark.parametrize(("export", "name"), [(export_trc, "a.trc"), (export_mot, "a.mot")])
def test_an_export_read_back_gives_the_same_gait(walk_analysis, tmp_path, export, name):
    export(walk_analysis, tmp_path / name)
    again = analyze_recording(load_recording(tmp_path / name, Settings()), Settings(), dynamics=False)
    for feature, allowed in (
        ("cadence_steps_per_min", 2),
        ("left_hip_max_deg", 3),
        ("right_knee_max_deg", 3),
    ):
        assert again.features[feature] == pytest.approx(walk_analysis.features[feature], abs=allowed)


def test_what_an_input_cannot_give_is_refused(record_analysis, short_analysis, tmp_path):
    for export, analysis in (
        (export_trc, short_analysis),
        (export_trc, record_analysis),
        (export_mot, record_analysis),
    ):
        with pytest.raises(InputError, match=analysis.name):
            export(analysis, tmp_path / "a")
    assert not list(tmp_path.iterdir())
    export_workbook(record_analysis, tmp_path / "a.xlsx")
    assert "Angles" not in openpyxl.load_workbook(tmp_path / "a.xlsx").sheetnames


@pytest.mark.parametrize("export", [export_workbook, export_trc, export_mot])
def test_no_export_replaces_its_input(walk_analysis, read_from, tmp_path, export):
    with pytest.raises(GaitvidError, match="overwrite the input"):
        export(read_from(walk_analysis, tmp_path / "a"), tmp_path / "a")
    assert (tmp_path / "a").read_text() == "the input"


def test_the_command_writes_what_it_can_and_replaces_nothing_unasked(short_analysis, tmp_path, capsys):
    save_tracking(short_analysis.recordings[0].source, tmp_path / "walk.npz")

    def status(*names, options=()):
        with pytest.raises(SystemExit) as stop:
            main(
                [
                    "export",
                    str(tmp_path / "walk.npz"),
                    *options,
                    *(f"--out={tmp_path / name}" for name in names),
                ]
            )
        return stop.value.code

    assert status("a.trc", "a.mot") == 1
    assert "height" in capsys.readouterr().err and (tmp_path / "a.mot").exists()
    assert status("a.mot") == 1 and "--overwrite" in capsys.readouterr().err
    assert status("a.docx") == 2
    assert status("a.trc", "a.mot", "a.pdf", options=["--height=1.72", "--overwrite"]) == 0
    assert {path.name for path in tmp_path.iterdir()} == {"walk.npz", "a.trc", "a.mot", "a.pdf"}
