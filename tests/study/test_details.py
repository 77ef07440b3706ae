import pytest

from gaitvid.analysis.settings import Settings
from gaitvid.core.errors import GaitvidError, InputError, UsageError
from gaitvid.repair.edits import Edits, MovedPoint, Span
from gaitvid.study.intake.files import add_files
from gaitvid.study.storage.recordings import ConflictError
from gaitvid.study.study import Study, is_study
from tests.study.making import dummy_videos


@pytest.fixture
def clip(study, tmp_path):
    add_files(study, [dummy_videos(tmp_path / "videos", "a.mp4")], participant="P1")
    return study.recordings()[0].id


def test_typed_details_are_stored_as_values(study):
    person = study.add_participant(" 007 ", age="71", sex="female", height_m="164 cm")
    visit_id = study.add_visit(person, date="31.01.2024", stage="III", updrs="22,5", medication="OFF")
    study.set_labels(visit_id, {"Falls": "2", "ward": "007", "aid": "none"})
    (visit,) = Study.open(study.folder).visits()
    assert (visit.participant, visit.age, visit.sex, visit.height_m) == ("007", 71, "F", 1.64)
    assert (visit.date, visit.stage, visit.updrs, visit.medication) == ("2024-01-31", 3, 22.5, "off")
    assert visit.labels == {"Falls": 2.0, "ward": "007", "aid": "none"}


@pytest.mark.parametrize(
    ("typed", "metres"),
    [("1,72", 1.72), (172, 1.72), ("1720", 1.72), ("68 in", 1.7272), ("5'8\"", 1.7272), ("85 cm", 0.85)],
)
def test_heights_in_any_clear_unit(study, typed, metres):
    study.add_participant("P1", height_m=typed)
    assert study.participants()[0].height_m == metres


@pytest.mark.parametrize(
    "detail",
    [
        *({"height_m": text} for text in ("68", "5.8", "5.8 ft", "172 m", "0")),
        *({"date": text} for text in ("01/02/2024", "2024-02-30", "soon")),
        {"stage": "2-3"},
        {"age": "1950"},
        {"updrs": "-1"},
        {"name": " "},
    ],
)
def test_a_doubtful_detail_is_refused_and_nothing_changes(study, detail):
    visit_id = study.add_visit(study.add_participant("P1"), group="control")
    with pytest.raises(InputError):
        study.update_visit(visit_id, group="PD", **detail)
    assert study.visit(visit_id).group == "control"


def test_a_blank_clears_a_detail(study):
    visit_id = study.add_visit(study.add_participant("P1"), stage=2)
    study.set_labels(visit_id, {"falls": 1})
    study.update_visit(visit_id, stage="")
    study.set_labels(visit_id, {"FALLS": ""})
    assert (study.visit(visit_id).stage, study.visit(visit_id).labels) == (None, {})


def test_codes_are_unique_whatever_their_case_or_accents(study):
    study.add_participant("Jos\u00e91")
    with pytest.raises(InputError, match="already has a participant"):
        study.add_participant("JOSE\u03011")


def test_a_column_cannot_pass_for_a_feature(study):
    with pytest.raises(InputError, match="own columns"):
        study.set_labels(study.add_visit(study.add_participant("P1")), {"speed_m_per_s": 1.2})


def test_create_and_open_refuse_the_wrong_folder(study, tmp_path):
    assert is_study(study.folder / "study.sqlite")
    with pytest.raises(InputError, match="already holds a study"):
        Study.create(study.folder)
    with pytest.raises(InputError, match="not a study"):
        Study.open(tmp_path)
    (tmp_path / "file").write_text("x")
    with pytest.raises(GaitvidError, match="Cannot write"):
        Study.create(tmp_path / "file")


def test_video_settings_belong_to_a_recording(study, clip):
    with pytest.raises(UsageError, match="belongs to a recording"):
        study.set_settings(Settings().changed("video", rotate_deg=90))
    study.set_video(clip, start_s=2, rotate_deg=90)
    study.set_video(clip, start_s=None, capture_fps=240)
    video = study.settings_for(clip).video
    assert (video.start_s, video.rotate_deg, video.capture_fps) == (None, 90, 240)
    assert study.settings == Settings()


def test_a_video_setting_drops_corrections_only_by_consent(study, clip):
    excluded = (Span(start_s=1, end_s=2),)
    edits = Edits(excluded=excluded, moved_points=(MovedPoint(point="left_knee", time_s=1, x=5, y=5),))
    study.save_edits(clip, edits)
    study.set_video(clip, end_s=9)
    with pytest.raises(ConflictError, match="moved points"):
        study.set_video(clip, rotate_deg=90)
    assert study.edits(clip) == edits
    study.set_video(clip, rotate_deg=90, drop_edits=True)
    assert study.edits(clip) == Edits(excluded=excluded)


def test_a_window_cannot_overwrite_corrections_that_it_has_not_seen(study, clip):
    Study.open(study.folder).save_edits(clip, Edits(person=2), replacing=Edits())
    with pytest.raises(ConflictError, match="another window"):
        study.save_edits(clip, Edits(height_m=1.6), replacing=Edits())
    assert study.edits(clip) == Edits(person=2)


def test_removing_a_participant_leaves_no_trace_and_spares_their_files(finished, tmp_path):
    finished.update_participant(finished.participants()[0].id, code="withdrawn-person")
    finished.remove(participants=[finished.participants()[-1].id])
    assert list(finished.feature_table()["participant"]) == ["P2", "P3"]
    assert len(list((finished.folder / "landmarks").iterdir())) == 2
    assert b"withdrawn-person" not in finished.database.path.read_bytes()
    assert (tmp_path / "files" / "P1.txt").exists()
