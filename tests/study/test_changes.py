"""Undo, one height for a visit, trackers, withdrawal of consent, and what a shared copy lets through."""

import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import av
import numpy as np
import pandas as pd
import pytest

from gaitvid.analysis.pipeline import follow_person
from gaitvid.analysis.results import Recording
from gaitvid.core.features import FeatureValue
from gaitvid.core.files import cache_folder
from gaitvid.pose.cache import cache_path
from gaitvid.repair.edits import Edits, MovedPoint, Span
from gaitvid.repair.legs import exchanged
from gaitvid.study import Study, add_files, analyze_visit, patient_result
from gaitvid.study.processing.jobs import median_of
from gaitvid.study.storage import results
from gaitvid.video.probe import EXPORT_MARK
from gaitvid.video.settings import VideoSettings
from tests.study.making import (
    as_of_first_release,
    dummy_videos,
    owners,
    retracked_as,
    short_walk,
    statuses,
    stride_file,
)

FORMAT_1 = Path(__file__).parent / "format-1"


@pytest.fixture
def run(gaitvid, study):
    def run_command(command, *words):
        status, shown, errors = gaitvid("study", command, study.folder, *words)
        return status, " ".join((shown + errors).split())

    return run_command


def test_each_kind_of_change_is_undone_and_done_again(run, finished, tmp_path):
    def state():
        visits = [replace(v, status="", quality=None, usable=None, message="") for v in finished.visits()]
        return (
            visits,
            finished.participants(),
            finished.label_names(),
            [c.included for c in finished.recordings()],
        )

    (tmp_path / "sheet.csv").write_text("code,stage,falls,file\nP1,3,1,\nP9,1,0,later.mp4\n")
    states = [state()]
    for words in (
        ("set", "P1", "stage=2", "height=170", "report_comment=Walks well."),
        ("import", tmp_path / "sheet.csv"),
        ("assign", "P2", "--participant", "P1", "--visit", "later"),
        ("assign", "P3", "--nobody"),
        ("recording", "P1", "--exclude"),
    ):
        assert run(*words)[0] == 0
        states.append(state())
    for earlier in reversed(states[:-1]):
        assert (run("undo")[0], state()) == (0, earlier)
    assert run("undo") == (1, "The study has nothing to undo.")
    assert "P1, visit 1: stage from empty to 2" in run("redo")[1]
    for later in states[2:]:
        assert (run("redo")[0], state()) == (0, later)


def test_undo_never_destroys_a_later_change(run, finished, tmp_path):
    run("set", "P1", "stage=2")
    finished.update_visit(finished.visits()[0].id, stage=3)
    run("set", "P7", "--new", "age=70")
    add_files(finished, [stride_file(tmp_path / "new.txt", seed=7)], participant="P7")
    assert ["later changes rest on it" in run("undo")[1] for _ in range(2)] == [True, True]
    assert (finished.visits()[0].stage, owners(finished)["new"]) == (3, ("P7", "1"))


def test_assigning_takes_the_visit_that_is_meant_and_names_a_new_one(run, finished):
    finished.add_visit(finished.participants()[0].id)
    assert "several visits (1, 2)" in run("assign", "P2", "--participant", "P1")[1]
    assert "New" not in run("assign", "P2", "--participant", "P1", "--visit", "v02")[1]
    assert "New: P1, visit May" in run("assign", "P3", "--participant", "P1", "--visit", "May")[1]
    assert list(owners(finished).values()) == [("P1", "1"), ("P1", "2"), ("P1", "May")]


def test_a_corrected_height_outranks_the_one_given_for_a_clip(run, study):
    visit = study.add_visit(study.add_participant("P1"))
    study.save_edits(study.add_loaded(Recording("walk", short_walk(), "0" * 64), visit), Edits(height_m=2.0))
    tall = analyze_visit(study, visit)
    run("set", "P1", "height=160")
    short = analyze_visit(study, visit)
    assert (tall.height_m, short.height_m) == (2.0, 1.6)
    assert short.features["speed_m_per_s"] == pytest.approx(0.8 * tall.features["speed_m_per_s"], rel=0.01)
    assert "once given a height of 2 m" in " ".join(short.warnings)
    run("set", "P1", "--visit", "old", "--new", "height=158")
    assert "1.58 m at visit old" in run("set", "P1", "height=162")[1]


def test_the_previous_visit_is_the_latest_in_the_same_medication_state(finished):
    person = finished.participants()[0].id
    finished.update_visit(finished.visits()[0].id, date="2023-01-05", medication="on")
    for clip, day, state in zip(finished.recordings()[1:], ("01", "02"), ("off", "on"), strict=True):
        last = finished.add_visit(person, day, date=f"2024-01-{day}", medication=state)
        finished.assign(clip.id, "P1", day)
    found = patient_result(finished, last)
    assert found.previous.date == "2023-01-05"
    assert found.previous_result.values["stride_time_s"].value == pytest.approx(1.01, abs=0.005)


def test_a_limited_value_stays_so_when_pooled_stored_and_exported(run, finished, tmp_path):
    visit = finished.visits()[0]
    plain = analyze_visit(finished, visit.id)
    limited = FeatureValue(3.0, tier="limited", limit="Film closer.")
    pooled = median_of("both", [plain, replace(plain, values={"stride_time_s": limited})]).values
    with finished.database.writing() as connection:
        stored = replace(finished.result(visit.id), values=pooled, tracker="one")
        results.save_result(connection, visit.id, finished.states(visit.id)[0].basis.text(), stored)
    run("export", "--out", tmp_path / "out")
    row = pd.read_csv(tmp_path / "out" / "features.csv").iloc[0]
    assert row[["verdict", "usable", "tracker", "limited_by_tracking"]].tolist() == [
        plain.quality.verdict,
        plain.usable_line,
        "one",
        "stride_time_s",
    ]
    values = pd.read_csv(tmp_path / "out" / "values.csv").query("tier == 'limited'")
    assert values[["feature", "limit"]].values.tolist() == [["stride_time_s", "Film closer."]]


def test_tracking_again_follows_the_same_person_and_keeps_the_legs_as_corrected(
    run, study, tmp_path, monkeypatch
):
    """The old tracker confused the legs for a while, which the user mended. The new one confuses them for
    less long, and numbers a bystander first."""
    true = replace(short_walk(), labelled_legs=True)
    (walker,), time_s = true.people, true.time_s

    def confused(frames):
        return replace(walker, xy=exchanged(walker.xy, np.isin(np.arange(len(time_s)), frames)))

    clip = as_of_first_release(study, tmp_path, replace(true, people=(confused(range(20, 80)),)))
    moved = MovedPoint(point="left_wrist", time_s=time_s[5], x=400, y=300)
    swap = Span(start_s=time_s[20], end_s=time_s[79])
    study.save_edits(clip, Edits(person=1, swapped_legs=(swap,), moved_points=(moved,)))
    assert "--retrack" in run("run")[1]
    assert study.feature_table()["tracker"].tolist() == ["litert"]
    assert "keeps its landmarks" in run("run", "--retrack")[1]  # the file is no real video
    assert statuses(study) == {"old": "done"}

    bystander = replace(walker, xy=walker.xy + 400)
    retracked_as(monkeypatch, replace(true, people=(bystander, confused(range(50, 80)))))
    status, shown = run("run", "--retrack")
    edits = study.edits(clip)
    assert (status, "--retrack" in shown, edits.person, edits.moved_points) == (0, False, 2, (moved,))
    shown_now = follow_person(study.load_recording(clip), study.settings, edits)
    assert set(np.flatnonzero(shown_now.swapped_by_user)) ^ set(range(50, 80)) <= {49, 50}  # the legs cross
    assert study.feature_table()["tracker"].tolist() == [study.recording(clip).tracker]
    assert "person_chosen_earlier" not in [r.code for r in study.result(study.visits()[0].id).remarks]


def test_a_study_of_the_first_release_keeps_every_stored_cell(tmp_path):
    study = Study.open(shutil.copytree(FORMAT_1, tmp_path / "study"))
    backup = study.folder / "study-format-1.backup"
    with closing(sqlite3.connect(backup)) as old, closing(sqlite3.connect(study.database.path)) as new:
        assert [db.execute("PRAGMA user_version").fetchone()[0] for db in (old, new)] == [1, 2]
        for (table,) in old.execute("SELECT name FROM sqlite_schema WHERE type = 'table'").fetchall():
            before = old.execute(f"SELECT * FROM {table}")
            columns = ", ".join(f'"{column[0]}"' for column in before.description)
            assert new.execute(f"SELECT {columns} FROM {table}").fetchall() == before.fetchall()
    assert [visit.status for visit in study.visits()] == ["stale", "stale"]


def test_withdrawal_leaves_nothing_and_the_person_does_not_return(run, finished, tmp_path, monkeypatch):
    monkeypatch.setenv("GAITVID_HOME", str(tmp_path / "home"))
    files, sheet = tmp_path / "files", tmp_path / "sheet.csv"
    shutil.copy(files / "P1.txt", files / "unnamed copy.txt")
    stride_file(files / "Zyx_later.txt", seed=5)
    run("add", files)
    run("set", "P1", "code=Zyx", "report_comment=Qwv")
    sheet.write_text("code,note\nZyx,Jkl\nP2,fine\n")
    finished.assign(next(c.id for c in finished.recordings() if c.name == "Zyx_later"), None)
    run("import", sheet)
    hashes = {clip.name: clip.sha256 for clip in finished.recordings()}
    cached = {name: cache_path(hashes[name], VideoSettings(), "any tracker") for name in ("P1", "P2")}
    cached["P1"].parent.mkdir(parents=True)
    for entry in (*cached.values(), finished.folder / "staging-model.json"):
        entry.write_text("Zyx")
    shutil.copy(finished.database.path, finished.folder / "study-format-1.backup")
    (finished.folder / "landmarks" / f"{'a' * 32}.npz").write_text("Zyx")
    assert "1 orphan file" in run("check")[1]

    assert (run("withdraw", "zyx")[0], len(finished.recordings())) == (2, 5)
    status, shown = run("withdraw", "zyx", "--yes")
    assert (status, "P1.txt" in shown, "sheet.csv" in shown) == (0, True, True)
    content = b"".join(path.read_bytes() for path in finished.folder.rglob("*") if path.is_file()).lower()
    traces = ("zyx", "qwv", "jkl", "p1.txt", "unnamed", hashes["P1"])
    assert [trace for trace in traces if trace.encode() in content] == []
    assert list((cache_folder() / "landmarks").iterdir()) == [cached["P2"]]
    assert (run("check")[0], len(list((finished.folder / "landmarks").iterdir()))) == (0, 2)

    stride_file(files / "zyx 2025.txt", seed=6)
    assert "Consent withdrawn, and skipped: 4" in run("add", files)[1]
    assert "withdrawn consent: line 2" in run("import", sheet)[1]
    assert list(finished.feature_table()["participant"]) == ["P2", "P3"] == list(owners(finished))
    assert run("set", "Zyx", "--new", "age=70")[0] == 0
    assert "Added 4 recordings" in run("add", files)[1]


def test_a_withdrawn_number_does_not_bar_another_person_s_clips(run, study, tmp_path):
    study.add_participant("1")
    run("withdraw", "1", "--yes")
    folder = dummy_videos(tmp_path / "videos", "Kim/1.mp4", "001/2.mp4")
    assert len(add_files(study, [folder], pattern="{participant}/*").withdrawn) == 1
    assert owners(study) == {"1": ("Kim", "1")}


def test_our_own_exports_are_not_added_as_recordings(study, tmp_path):
    for name in ("angles.csv", "result.json"):
        stride_file(tmp_path / "data" / "out" / "walk" / name)
    stride_file(tmp_path / "data" / "walk.txt", seed=1)
    with av.open(tmp_path / "data" / "overlay.mp4", "w") as video:
        video.metadata["comment"] = EXPORT_MARK
        stream = video.add_stream("mpeg4", 30, width=64, height=64)
        for frame in [*(av.VideoFrame(64, 64, "yuv420p") for _ in range(30)), None]:
            video.mux(stream.encode(frame))
    report = add_files(study, [tmp_path / "data"])
    assert ([match.name for match in report.added], "exported" in report.skipped[0]) == (["walk"], True)


def test_check_deletes_orphans_but_not_the_user_s_own_files(run, finished):
    orphan, own = (finished.folder / "landmarks" / name for name in (f"{'a' * 32}.npz", "mine.npz"))
    for path in (orphan, own):
        path.write_bytes(b"x")
    assert (run("check")[0], run("check", "--clean")[0]) == (1, 0)
    assert (orphan.exists(), own.exists()) == (False, True)


def test_a_shared_copy_has_no_free_text(run, finished, tmp_path):
    run(
        "set",
        "P1",
        "medication=stopped by Dr Qwv on 3 May",
        "group=Qwv's ward",
        "sex=see Qwv",
        "report_comment=Qwv",
    )
    run("set", "P2", "medication=OFF", "group=Control", "sex=female")
    shown = run("share", "--out", tmp_path / "out", "--keep-codes")[1]
    assert not any(b"Qwv" in path.read_bytes() for path in (tmp_path / "out").rglob("*") if path.is_file())
    assert [(v.group, v.medication, v.sex) for v in Study.open(tmp_path / "out").visits()[:2]] == [
        ("group 1", None, None),
        ("Control", "off", "F"),
    ]
    assert "medication of 1 visit is free text" in shown
    run("share", "--out", tmp_path / "named", "--keep-codes", "--keep-column", "group")
    assert Study.open(tmp_path / "named").visits()[0].group == "Qwv's ward"
