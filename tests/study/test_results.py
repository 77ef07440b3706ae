import shutil
from dataclasses import replace

import numpy as np
import pytest

from gaitvid import analyze
from gaitvid.analysis.results import Recording
from gaitvid.analysis.settings import Settings
from gaitvid.core.errors import InputError
from gaitvid.core.records import ForceRecord
from gaitvid.core.remedies import Remedy
from gaitvid.repair.edits import Edits, Span
from gaitvid.study.intake.files import add_files
from gaitvid.study.processing.batch import run_batch
from gaitvid.study.storage import results, sources
from gaitvid.study.storage.tables import StaleError
from gaitvid.study.study import Study
from gaitvid.study.upkeep import check_study
from tests.study.making import dummy_videos, short_walk, statuses, stride_file, walk_file

OTHER_SETTINGS = Settings().changed("kinematics", rate_hz=60)


def test_a_stored_result_is_what_the_pipeline_gives(study, tmp_path):
    path, edits = walk_file(tmp_path / "walk.npz", walkway_m=6), Edits(excluded=(Span(start_s=0, end_s=1),))
    study.add_participant("P1", height_m=1.72)
    (added,) = add_files(study, [path], participant="P1").added
    study.save_edits(added.recording_id, edits)
    run_batch(study, workers=0)
    result, direct = study.result(study.visits()[0].id), analyze(path, 1.72, edits=edits)
    assert result.values == direct.values
    assert Settings.model_validate(result.settings) == direct.settings
    assert study.feature_table().loc[0, "speed_m_per_s"] == direct.features["speed_m_per_s"]


CHANGES = {
    "the settings": lambda study, clip: study.set_settings(OTHER_SETTINGS),
    "the corrections": lambda study, clip: study.save_edits(clip.id, Edits(person=1)),
    "the height": lambda study, clip: study.update_participant(study.participants()[0].id, height_m=1.6),
    "the recordings": lambda study, clip: study.assign(study.recordings()[1].id, "P1"),
}


@pytest.mark.parametrize("cause", CHANGES)
def test_a_change_makes_the_result_stale_and_keeps_it_out_of_tables(finished, cause):
    CHANGES[cause](finished, finished.recordings()[0])
    visit = finished.visits()[0]
    assert (visit.status, visit.message) == ("stale", f"Changed since the analysis: {cause}.")
    with pytest.raises(StaleError, match="P1, visit 1"):
        finished.feature_table()
    assert "P1" not in list(finished.feature_table(skip_stale=True)["participant"])
    assert "stale): P1, visit 1" in finished.left_out()[0]
    assert run_batch(finished, workers=0).loaded == 0
    assert "P1" in list(finished.feature_table()["participant"])


def test_a_new_release_makes_results_stale(finished, monkeypatch):
    monkeypatch.setattr("gaitvid.core.version.__version__", "99.0")
    assert set(statuses(finished).values()) == {"stale"}


def test_what_cannot_change_a_number_leaves_results_current(finished):
    clip = finished.recordings()[0]
    finished.update_visit(clip.visit_id, stage=3, date="2024-01-01")
    finished.set_settings(Settings().changed("pose", workers=1, use_cache=False))
    finished.save_edits(clip.id, Edits(person=1))
    finished.save_edits(clip.id, Edits())
    finished.assign(clip.id, "somebody else")
    assert set(statuses(finished).values()) == {"done"}


def test_clips_of_a_visit_pool_and_a_bad_one_is_named(study, tmp_path):
    walk_file(tmp_path / "clips" / "quick.npz", 1.0, 1)
    walk_file(tmp_path / "clips" / "slow.npz", 1.2, 2, facing=-1)
    walk_file(tmp_path / "clips" / "standing.npz", walkway_m=0.5)
    add_files(study, [dummy_videos(tmp_path / "clips", "broken.mp4")], participant="P1")
    report = run_batch(study, workers=0)
    assert [clip.name for clip in report.failed] == ["broken", "standing"]
    result = study.result(study.visits()[0].id)
    assert result.values["cadence_steps_per_min"].value == pytest.approx(120 / 1.1, abs=4)
    assert [remark.message.split()[0] for remark in result.remarks[:2]] == ["broken", "standing"]
    alone = [analyze(tmp_path / "clips" / f"{name}.npz").quality.verdict for name in ("quick", "slow")]
    assert [clip.quality for clip in study.recordings()] == [None, *alone, None]
    assert "broken; standing" in study.left_out()[0]
    study.set_included(study.recordings()[1].id, False)
    run_batch(study, workers=0)
    assert study.feature_table().loc[0, "cadence_steps_per_min"] == pytest.approx(120 / 1.2, abs=2)


def test_records_without_passes_give_their_median(study, tmp_path):
    files = [stride_file(tmp_path / f"{n}.txt", mean_s, n) for n, mean_s in enumerate((1.0, 1.1, 1.5))]
    add_files(study, files, participant="P1")
    run_batch(study, workers=0)
    assert study.feature_table().loc[0, "stride_time_s"] == pytest.approx(1.1, abs=0.005)


def test_a_recording_without_a_participant_is_analysed_but_not_compared(finished, tmp_path):
    add_files(finished, [stride_file(tmp_path / "stray.txt", seed=9)])
    run_batch(finished, workers=0)
    assert statuses(finished)["stray"] == "done"
    assert len(finished.feature_table()) == 3
    assert finished.left_out() == ["1 recording left out (no participant): stray."]


def test_tables_line_up_when_visits_differ_in_kind(finished):
    visit_id = finished.add_visit(finished.add_participant("P2b"))
    finished.add_loaded(Recording("walk", short_walk(), "0" * 64), visit_id)
    run_batch(finished, workers=0)
    table = finished.feature_table().set_index("participant")
    assert table["left_knee_rom_deg"].notna().tolist() == [False, False, True, False]
    assert table.loc["P3", "stride_time_s"] == pytest.approx(1.03, abs=0.005)
    for name, rows in finished.spectra().items():
        for row, visit in zip(rows, finished.visits(), strict=True):
            np.testing.assert_array_equal(row, finished.result(visit.id).spectra.get(name, np.nan))


def test_a_copy_without_the_files_is_analysed_from_its_landmarks(finished, tmp_path):
    copy = Study.open(shutil.copytree(finished.folder, tmp_path / "far" / "away"))
    shutil.rmtree(tmp_path / "files")
    copy.set_settings(OTHER_SETTINGS)
    assert run_batch(copy, workers=0).analysed == 3
    assert copy.feature_table()["stride_time_s"].tolist() == pytest.approx([1.01, 1.02, 1.03], abs=0.005)
    assert copy.load_recording(copy.recordings()[0].id).path is None


def test_a_setting_that_needs_the_missing_file_fails_and_loses_nothing(finished, tmp_path):
    before = finished.feature_table()
    shutil.rmtree(tmp_path / "files")
    finished.set_settings(Settings().changed("imports", rate_hz=30))
    assert Remedy.RELINK in run_batch(finished, workers=0).failed[0].message
    assert finished.feature_table().empty
    finished.set_settings(Settings())
    assert finished.feature_table().equals(before)


def test_files_that_move_with_the_study_are_found(finished, tmp_path):
    (tmp_path / "disk").mkdir()
    for name in (finished.folder.name, "files"):
        (tmp_path / name).rename(tmp_path / "disk" / name)
    moved = Study.open(tmp_path / "disk" / finished.folder.name)
    assert moved.locate(moved.recordings()[0].id) == tmp_path / "disk" / "files" / "P1.txt"


def test_a_file_replaced_after_it_was_added_is_refused(study, tmp_path):
    add_files(study, [stride_file(tmp_path / "P1.txt", 1.1)])
    stride_file(tmp_path / "P1.txt", 1.1, seed=1)
    (failed,) = run_batch(study, workers=0).failed
    assert "no longer the file" in failed.message or "has changed" in failed.message


def test_damaged_landmarks_are_noticed_and_made_again(finished):
    before = finished.feature_table()
    for path in (finished.folder / "landmarks").iterdir():
        path.write_bytes(path.read_bytes()[:-1])
    assert len(check_study(finished)) == 3
    with pytest.raises(InputError, match="missing or damaged"):
        finished.load_recording(finished.recordings()[0].id)
    run_batch(finished, workers=0, redo=True)
    assert check_study(finished) == []
    assert finished.feature_table().equals(before)


def test_landmarks_that_come_back_serve_again(finished, tmp_path):
    shutil.rmtree(tmp_path / "files")
    kept = (finished.folder / "landmarks").rename(tmp_path / "not copied yet")
    finished.set_settings(OTHER_SETTINGS)
    assert len(run_batch(finished, workers=0).failed) == 3
    kept.rename(finished.folder / "landmarks")
    assert run_batch(finished, workers=0).failed == ()
    assert len(finished.feature_table()) == 3


def test_a_failed_repeat_is_reported_and_the_earlier_result_stands(finished, tmp_path):
    shutil.rmtree(tmp_path / "files")
    shutil.rmtree(finished.folder / "landmarks")
    failed = run_batch(finished, workers=0, redo=True).failed
    assert ["earlier result stands" in clip.message for clip in failed] == [True] * 3
    assert len(finished.feature_table()) == 3


def test_spectra_are_stored_exactly(finished):
    visit_id, spectra = finished.visits()[1].id, {"a": np.array([0.1, 0.9]), "b": np.linspace(0, 1, 513)}
    with finished.database.writing() as connection:
        basis = finished.states(visit_id)[0].basis.text()
        results.save_result(connection, visit_id, basis, replace(finished.result(visit_id), spectra=spectra))
    np.testing.assert_equal(finished.result(visit_id).spectra, spectra)
    np.testing.assert_equal(finished.spectra()["a"], [[np.nan] * 2, [0.1, 0.9], [np.nan] * 2])


def test_signals_are_stored_exactly():
    time_s, force = np.arange(4) / 100, {"left": np.array([1, np.nan, 3, 4.0]), "right": np.ones(4)}
    back = sources.unpack(sources.pack(ForceRecord(time_s, force, ("é",), {"left": np.eye(4)})))
    np.testing.assert_equal(vars(back), vars(ForceRecord(time_s, force, ("é",), {"left": np.eye(4)})))
