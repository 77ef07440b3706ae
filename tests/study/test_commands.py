import json
import os
from dataclasses import replace

import numpy as np
import pandas as pd
import pypdf
import pytest

from gaitvid.formats.tables.reader import read_table
from gaitvid.pose.store import save_tracking
from gaitvid.repair.edits import Edits
from gaitvid.study import demo
from gaitvid.study.processing.batch import run_batch
from gaitvid.study.study import Study
from tests.study.making import dummy_videos, owners, short_walk, statuses, stride_file


def pdf_text(path):
    return " ".join(" ".join(page.extract_text() for page in pypdf.PdfReader(path).pages).split())


def test_a_study_from_files_to_comparison_and_report(gaitvid, tmp_path):
    folder, rows = tmp_path / "lab", ["ID;Group;Date"]
    for number in range(16):
        stride_file(
            tmp_path / "data" / f"C{number:02}_2024-01-05.txt", 1 + number / 100 + (number > 7) / 5, number
        )
        rows.append(f"C{number:02};{'PD' if number > 7 else 'control'};05.01.2024")
    stride_file(tmp_path / "data" / "C15_2025-01-05.txt", 1.4, 99)
    (tmp_path / "sheet.csv").write_text("\n".join([*rows, "C15;PD;05.01.2025", "absent;PD;"]))
    assert gaitvid("study", "create", folder)[0] == 0
    assert "17 without a participant" in gaitvid("study", "add", folder, tmp_path / "data")[1]
    assert "Assigned 17 to 17 visits" in gaitvid("study", "import", folder, tmp_path / "sheet.csv")[1]
    assert gaitvid("study", "run", folder)[0] == 0
    visits = json.loads(gaitvid("study", "status", folder, "--json")[1])["visits"]
    assert (visits["done"], visits["empty"]) == (17, 1)

    compared = json.loads(gaitvid("compare", folder, "--by", "group", "--json")[1])
    assert compared["features"]["stride_time_s"]["statistic"] in (0, 64)  # 8 against 8, with no overlap
    model = tmp_path / "model.json"
    assert (
        gaitvid("stage", "train", folder, "--label", "group", "--features", "stride_time_s", "--out", model)[
            0
        ]
        == 0
    )
    assert gaitvid("study", "report", folder, "c15", "--model", model, "--out", tmp_path / "r.pdf")[0] == 0
    text = pdf_text(tmp_path / "r.pdf")
    assert all(part in text for part in ("C15", "2025-01-05", "estimate of group: PD", "Follow-up"))
    assert not any(other in text for other in ("C14", "absent"))

    assert "17 results now stale" in gaitvid("study", "settings", folder, "--set", "kinematics.rate_hz=60")[1]
    for words in (("compare", folder, "--by", "group"), ("study", "export", folder, "--out", tmp_path / "o")):
        status, _, errors = gaitvid(*words)
        assert (status, "stale" in errors) == (1, True)


def test_one_bad_input_gives_status_1_and_the_others_are_done(gaitvid, study, tmp_path):
    stride_file(dummy_videos(tmp_path / "data", "bad.mp4") / "good.txt")
    status, _, errors = gaitvid("study", "run", study.folder, tmp_path / "data")
    assert (status, "bad.mp4" in errors, "Traceback" in errors) == (1, True, False)
    listed = json.loads(gaitvid("study", "list", study.folder, "--status", "done", "--json")[1])
    assert [row["name"] for row in listed["recordings"]] == ["good"]


def test_tracking_again_spares_recordings_whose_file_is_away(gaitvid, finished, tmp_path):
    (tmp_path / "files" / "P1.txt").unlink()
    status, shown, errors = gaitvid("study", "run", finished.folder, "--retrack")
    assert (status, "Read 2 recordings" in shown, "P1 keeps its landmarks" in errors) == (0, True, True)
    assert len(finished.feature_table()) == 3


def test_single_entries_are_changed_by_name(gaitvid, finished):
    def run(command, *words):
        return gaitvid("study", command, finished.folder, *words)[0]

    assert run("set", "p1", "stage=II", "height=170") == 0
    assert run("set", "P1", "--visit", "later", "--new", "date=2025-01-05", "Falls=2", "age=75") == 0
    assert run("assign", "P2.txt", "--participant", "P1", "--visit", "later") == 0
    assert run("recording", "P3", "--exclude") == 0
    later, first = finished.visits()[:2]
    assert (first.stage, first.height_m, first.age, later.age, later.labels) == (
        2,
        1.7,
        None,
        75,
        {"Falls": 2},
    )
    assert (owners(finished)["P2"], statuses(finished)["P3"]) == (("P1", "later"), "excluded")
    assert (run("set", "P1", "stage=3"), run("set", "P9", "age=70"), run("set", "P3", "stgae=3")) == (1, 1, 2)
    assert (run("remove", "--participant", "P1"), len(finished.recordings())) == (2, 3)
    assert (run("remove", "--participant", "P1", "--yes"), len(finished.recordings())) == (0, 1)
    assert (run("settings", "--set", "video.rotate_deg=90"), run("settings", "--set", "no.such=1")) == (2, 2)
    assert run("check") == 0


def test_exports_are_tidy_keep_text_and_spare_inputs(gaitvid, finished, tmp_path):
    (tmp_path / "participants.csv").write_text("code,note\nP1,fine\n")
    gaitvid("study", "import", finished.folder, tmp_path / "participants.csv")
    finished.update_participant(finished.participants()[0].id, code="=1+1")
    assert gaitvid("study", "export", finished.folder, "--out", tmp_path)[0] == 2
    assert (tmp_path / "participants.csv").read_text() == "code,note\nP1,fine\n"
    for target, features in (("out", "out/features.csv"), ("out.xlsx", "out.xlsx")):
        assert gaitvid("study", "export", finished.folder, "--out", tmp_path / target)[0] == 0
        table = read_table(tmp_path / features)
        assert table.texts("participant") == ["=1+1", "P2", "P3"]
        assert table.numbers("stride_time_s") == pytest.approx([1.01, 1.02, 1.03], abs=0.005)
    values = pd.read_csv(tmp_path / "out" / "values.csv")
    assert not values.duplicated(["participant", "visit", "feature"]).any()
    assert (values["value"].isna() == values["reason"].notna()).all()


def all_content(folder):
    """Everything in a study as text, with the compressed parts opened."""
    study = Study.open(folder)
    parts = [os.fsencode(path.name) + path.read_bytes() for path in folder.rglob("*") if path.is_file()]
    for path in folder.glob("landmarks/*"):
        with np.load(path) as archive:
            parts += [archive[name].tobytes() for name in archive.files]
    return b" ".join(parts).decode("latin-1") + repr([study.result(visit.id) for visit in study.visits()])


def test_the_shared_copy_has_the_results_and_no_names_dates_or_hashes(gaitvid, study, tmp_path):
    files = tmp_path / "ward seven"
    for seed, day in enumerate(("2023-03-14", "2023-04-13")):
        path = files / f"Zyx_{day}.npz"
        notes = (f"{path} has a damaged tail.", "In D:\\old ward\\renamed.mp4, a frame is lost.")
        save_tracking(replace(short_walk(seed=seed), warnings=notes), path)
    dummy_videos(files, "Zyx_2023-03-14.mp4")
    gaitvid("study", "add", study.folder, files, "--pattern", "{participant}_{date}")
    gaitvid(
        "study",
        "set",
        study.folder,
        "Zyx",
        "--visit",
        "2023-03-14",
        "--new",
        "note=seen Qwv",
        "falls=2",
        "age=97",
    )
    study.save_edits(next(c.id for c in study.recordings() if c.path.endswith("npz")), Edits(height_m=1.72))
    run_batch(study, workers=0)
    out, key = tmp_path / "shared", tmp_path / "key.csv"
    assert (
        gaitvid("study", "share", study.folder, "--out", out, "--keep-column", "falls", "--key", key)[0] == 0
    )

    secrets = [
        "Zyx",
        "2023-0",
        "ward",
        "renamed",
        "Qwv",
        tmp_path.name,
        *(c.sha256 for c in study.recordings()),
    ]
    before, after = all_content(study.folder), all_content(out)
    assert [secret for secret in secrets if secret not in before] == []
    assert [secret for secret in secrets if secret in after] == []
    assert key.read_text().split() == ["participant,shared_as", "Zyx,S001"]
    copy = Study.open(out)
    table = copy.feature_table()
    assert (table["days_since_first_visit"].tolist(), table["falls"][0], table["age"][0]) == ([0, 30], 2, 90)
    run_batch(copy, workers=0, redo=True)
    features = slice("frame_rate_hz", None)
    assert copy.feature_table().loc[:, features].equals(study.feature_table().loc[:, features])
    assert gaitvid("study", "share", study.folder, "--out", out)[0] == 1


def test_the_simulated_cohort_has_the_group_sizes_of_the_thesis():
    visits = pd.DataFrame(map(vars, demo.plan_cohort()))
    assert visits.query("name == '1'").groupby("stage").size().tolist() == [20, 6, 3, 9]
    assert (visits.groupby(["code", "date"])["medication"].nunique() == 2).sum() == 6
    assert visits.groupby("code")["date"].nunique().max() == 3
    assert demo.plan_cohort() == demo.plan_cohort()


def test_the_demo_study_is_analysed_labelled_and_reused(tmp_path, monkeypatch):
    patient = next(visit for visit in demo.plan_cohort() if visit.stage == 3)
    monkeypatch.setattr(demo, "plan_cohort", lambda: [patient])
    study = demo.build_demo_study(tmp_path / "demo", workers=0)
    (row,) = study.feature_table().to_dict("records")
    assert (study.simulated, row["data"], row["quality"]) == (True, "simulated", "good")
    assert row["speed_m_per_s"] == pytest.approx(patient.plan.speed_m_per_s, rel=0.1)
    # The walk is long enough; whether its simulated jitter limits a descriptor is the analysis' to say.
    exponent = study.result(study.visits()[0].id).values["left_knee_delay_lle"]
    assert (exponent.tier, bool(exponent.limit)) in (("adequate", False), ("limited", True))
    assert len(demo.build_demo_study(tmp_path / "demo", workers=0).recordings()) == 1


def test_the_demo_leaves_a_real_study_alone(gaitvid, finished):
    status, _, errors = gaitvid("demo", "--study", "--no-window", "--out", finished.folder)
    assert (status, "not empty" in errors, len(finished.recordings())) == (1, True, 3)
