import shutil

import pytest

from gaitvid.core.errors import UsageError
from gaitvid.repair.edits import Edits, edits_path, save_edits
from gaitvid.study.intake.files import add_files, match_unassigned, missing_files, relink
from tests.study.making import dummy_videos, owners, statuses, stride_file

NOBODY = (None, None)


@pytest.fixture
def add(study, tmp_path):
    def add_named(*names, **options):
        add_files(study, [dummy_videos(tmp_path / "videos", *names)], **options)
        return owners(study)

    return add_named


@pytest.mark.parametrize(
    ("codes", "file", "owner"),
    [
        (["P1", "P10"], "p10_walk.mp4", "P10"),
        (["P1"], "P10.mp4", None),
        (["P1"], "P01.mp4", None),
        (["PD-07"], "pd_07 left.mov", "PD-07"),
        (["P1", "P2"], "P1/IMG_0002.mp4", "P1"),
        (["P1", "P2"], "P1/P2.mp4", None),
        (["P1", "P1_2"], "P1_2.mp4", None),
        (["001", "01"], "001_NM_01.MOV", "001"),
        (["1", "2"], "001_NM_02.MOV", "1"),
        (["007"], "7.mp4", None),
        (["1", "2"], "P7_2.mp4", None),
        (["12", "7"], "12-03-2024_7.mp4", "7"),
        (["12"], "2024/12/walk.mp4", None),
        (["1", "7"], "7/1.mp4", None),
        (["1"], "P7/1.mp4", None),
        (["A", "B"], "walk_b.mp4", None),
        (["Jos\u00e9"], "Jose\u0301_1.mp4", "Jos\u00e9"),
    ],
)
def test_a_code_is_recognised_only_beyond_doubt(study, add, codes, file, owner):
    for code in codes:
        study.add_participant(code)
    assert [participant for participant, _ in add(file).values()] == [owner]


def test_names_choose_among_visits_by_date_number_and_medication(study, add):
    person = study.add_participant("P1")
    study.add_visit(person, "1 on", date="2023-05-02", medication="on")
    study.add_visit(person, "1 off", date="2023-05-02", medication="off")
    study.add_visit(person, "2", date="2024-05-06")
    found = add("P1_20230502_OFF.mp4", "P1_visit2.mp4", "P1_2023-05-02.mp4", "P1_2.mp4", "P1_2025-01-01.mp4")
    assert found == {
        "P1_20230502_OFF": ("P1", "1 off"),
        "P1_visit2": ("P1", "2"),
        "P1_2023-05-02": NOBODY,
        "P1_2": NOBODY,
        "P1_2025-01-01": NOBODY,
    }


@pytest.mark.parametrize(
    "names",
    [
        ("P1_on.mp4", "P1_off.mp4"),
        ("P1_pre.mp4", "P1_post.mp4"),
        ("P1_2023-01-05.mp4", "P1_2024-01-05.mp4"),
        ("2023/P1_a.mp4", "2024/P1_b.mp4"),
        ("P1_2023.mp4", "P1_2024.mp4"),
        ("P1_T0.mp4", "P1_T1.mp4"),
        ("P1_normal.mp4", "P1_dualtask.mp4"),
    ],
)
def test_files_that_may_be_different_visits_are_not_pooled(study, add, names):
    study.add_visit(study.add_participant("P1"))
    assert set(add(*names).values()) == {NOBODY}


def test_clips_of_one_occasion_pool_but_a_later_one_does_not_join_them(study, add):
    study.add_visit(study.add_participant("P1"))
    assert set(add("P1_left.mp4", "P1_right.mp4", "P1_walk3.mp4").values()) == {("P1", "1")}
    assert add("P1_04.mp4")["P1_04"] == NOBODY


def test_a_participant_without_visits_gets_those_that_the_names_tell(study, add):
    study.add_participant("P1")
    add("P1_2023-01-05_on.mp4", "P1_2023-01-05_off.mp4")
    assert {(v.date, v.medication) for v in study.visits()} == {("2023-01-05", "on"), ("2023-01-05", "off")}


def test_a_pattern_makes_participants_and_visits(study, add):
    names = ("PD/007/2024-03-01/a.mp4", "PD/007/2024-03-01/b.mp4", "CO/008/20240402/c.mp4", "stray.mp4")
    found = add(*names, pattern="{group}/{participant}/{date}/*")
    assert found["a"] == found["b"] == ("007", "2024-03-01")
    assert found["stray"] == NOBODY
    assert [(v.group, v.date) for v in study.visits()[:2]] == [("PD", "2024-03-01"), ("CO", "2024-04-02")]


def test_a_pattern_without_a_visit_leaves_doubtful_files_until_one_is_named(study, add):
    assert set(add("P1_slow.mp4", "P1_fast.mp4", pattern="{participant}_*").values()) == {NOBODY}
    match_unassigned(study, visit="spring")
    assert add("P1_03.mp4", visit="autumn") == {
        "P1_slow": ("P1", "spring"),
        "P1_fast": ("P1", "spring"),
        "P1_03": ("P1", "autumn"),
    }


@pytest.mark.parametrize(
    ("visit", "said", "same"),
    [
        ("2", "v02", True),
        ("2 on", "2", True),
        ("2 on", "2-off", False),
        ("week 2", "month2", False),
        ("v1 slow", "v1-fast", False),
    ],
)
def test_a_pattern_knows_a_visit_by_other_spellings_only(study, add, visit, said, same):
    study.add_visit(study.add_participant("P1"), visit)
    (owner,) = add(f"P1_{said}.mp4", pattern="{participant}_{visit}").values()
    assert owner == ("P1", visit if same else said)


def test_a_recording_taken_from_its_participant_is_not_put_back(study, add):
    study.add_participant("P1")
    add("P1.mp4")
    study.assign(study.recordings()[0].id, None)
    assert [match.participant for match in match_unassigned(study)] == [None]


def test_a_pattern_does_not_overrule_the_sheet(study, add):
    study.add_visit(study.add_participant("P1"), group="control")
    assert add("PD/P1.mp4", pattern="{group}/{participant}") == {"P1": NOBODY}


def test_a_pattern_can_come_later_and_can_be_tried(study, add):
    add("P1_v2_a.mp4")
    (tried,) = match_unassigned(study, "{participant}_v{visit}_*", dry_run=True)
    assert (tried.participant, tried.visit, study.participants()) == ("P1", "2", [])
    match_unassigned(study, "{participant}_v{visit}_*")
    assert owners(study) == {"P1_v2_a": ("P1", "2")}
    with pytest.raises(UsageError, match="The pattern"):
        match_unassigned(study, "{name}")


def test_a_folder_gives_its_recordings_and_names_what_it_skips(study, tmp_path):
    folder = dummy_videos(
        tmp_path / "data", "a.mp4", "._a.mp4", "photo.jpg", "P5/x_000000000000_keypoints.json"
    )
    stride_file(folder / "b.txt")
    (folder / "people.csv").write_text("code,age\nP1,70\n")
    (folder / "empty.mp4").touch()
    save_edits(Edits(person=2), edits_path(folder / "a.mp4"))
    report = add_files(study, [folder, tmp_path / "absent.mp4"])
    assert sorted(match.name for match in report.added) == ["P5", "a", "b"]
    assert (len(report.skipped), len(report.failed)) == (2, 2)
    assert [study.edits(clip.id).person for clip in study.recordings() if clip.edited] == [2]
    assert len(add_files(study, [folder]).known) == 3 == len(study.recordings())


def test_one_file_under_two_names_counts_once_and_is_reported(study, tmp_path):
    shutil.copy(stride_file(tmp_path / "data" / "P1.txt"), tmp_path / "data" / "P2.txt")
    report = add_files(study, [tmp_path / "data"], pattern="{participant}")
    assert "P1.txt" in report.copies[0]
    assert statuses(study) == {"P1": "waiting", "P2": "excluded"}
    assert "only P1 is used" in study.left_out()[-1]
    study.set_included(study.recordings()[1].id, True)
    assert "both are used" in study.left_out()[-1]


def test_one_video_can_hold_two_people_one_after_the_other(study, tmp_path):
    video = dummy_videos(tmp_path, "day.mp4") / "day.mp4"
    add_files(study, [video], participant="P1", video={"end_s": 60})
    add_files(study, [video], participant="P2", video={"start_s": 60})
    assert add_files(study, [video], participant="P3", video={"start_s": 50, "end_s": 70}).known
    assert [(clip.participant, clip.included) for clip in study.recordings()] == [("P1", True), ("P2", True)]


def test_relinking_goes_by_content_not_by_name(study, add, tmp_path):
    add("a.mp4", "b.mp4")
    first, second = (clip.id for clip in study.recordings())
    moved = (tmp_path / "videos").rename(tmp_path / "moved")
    (moved / "a.mp4").rename(moved / "renamed.mp4")
    (moved / "b.mp4").write_bytes((moved / "b.mp4").read_bytes()[::-1])
    assert missing_files(study) == [first, second]
    assert relink(study, [moved]).missing == ("b",)
    assert (study.locate(first), study.locate(second)) == (moved / "renamed.mp4", None)
