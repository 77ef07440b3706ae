import datetime

import openpyxl
import pytest

from gaitvid.core.errors import InputError
from gaitvid.study.export import export_study
from gaitvid.study.intake.files import add_files
from gaitvid.study.intake.sheet import import_sheet
from gaitvid.study.study import Study
from tests.study.making import dummy_videos, owners


@pytest.fixture
def load(study, tmp_path):
    def load_text(text, encoding="utf-8", **options):
        (tmp_path / "sheet.csv").write_text(text.replace("/ ", "\n"), encoding=encoding)
        return import_sheet(study, tmp_path / "sheet.csv", **options)

    return load_text


def seen(study, *names):
    return [tuple(getattr(visit, name) for name in names) for visit in study.visits()]


def test_a_sheet_as_people_save_it(study, load):
    header = "Our patients/ / ID;Gender;AGE(YRS);Height;H&Y;Diagnosis;TUG"
    report = load(f"{header}/ 007;f;71;1,64;2,5;PD;12,5/ / 7b;M;68;181;III;pd;", "utf-16")
    assert seen(study, "participant", "sex", "age", "height_m", "stage", "group", "labels") == [
        ("007", "F", 71, 1.64, 2.5, "PD", {"TUG": 12.5}),
        ("7b", "M", 68, 1.81, 3, "PD", {}),
    ]
    assert report.columns["stage"] == "H&Y"


def test_other_spellings_of_one_value_are_one_value(study, load):
    assert load("code,visit,group,weight_kg/ 007,1,PD,70/ 008,1,PD,71/ P9,1,PD,72").warnings == ()
    load("code,visit,group,medication,Weight (kg)/ 007,1.0,pd.,On.,75")
    assert seen(study, "name", "group", "medication", "labels")[0] == ("1", "PD", "on", {"weight_kg": 75})
    assert len(study.visits()) == 3


def test_a_workbook_with_dates_and_inches(study, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Subject", "Visit date", "Height (in)", "Medication"])
    book.active.append([12, datetime.datetime(2024, 2, 1), 68, "ON"])
    book.save(tmp_path / "sheet.xlsx")
    import_sheet(study, tmp_path / "sheet.xlsx")
    assert seen(study, "participant", "date", "height_m", "medication") == [
        ("12", "2024-02-01", 1.7272, "on")
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("code,stage/ P1,2/ P2,7", "line 3, column stage"),
        ("code,height/ P1,170/ P2,68", "line 3, column height"),
        ("code,date/ P1,01/02/2024", "which is the day"),
        ("code,stage/ P1,2/ P1,3", "line 2 and line 3 are the same visit"),
        ("code,visit,sex/ P1,1,F/ P1,2,M", "differ in sex"),
        ("code,stage/ P1,2/ ,3", "line 3 has no code"),
        ("id,subject,age/ 1,P1,70", "could each be the participant"),
        ("who,age/ P1,70", "Name the column of codes"),
        ("code,file/ P1,a.mp4/ P2,A.MP4", "both name"),
    ],
)
def test_a_doubtful_sheet_is_refused_whole(study, load, text, cause):
    with pytest.raises(InputError, match=cause):
        load(text)
    assert study.participants() == []


def test_the_user_settles_what_is_ambiguous(study, load):
    load("id,subject,when/ 1,P1,01/02/2024", columns={"participant": "subject", "date": "when"}, dates="mdy")
    assert seen(study, "participant", "date", "labels") == [("P1", "2024-01-02", {"id": 1.0})]


def test_lookalike_columns_are_not_taken_for_details(study, load):
    load("code,UPDRS (part II),Age (at onset),speed_m_per_s/ P1,20,55,1.1")
    labels = {"UPDRS (part II)": 20, "Age (at onset)": 55, "speed_m_per_s (sheet)": 1.1}
    assert seen(study, "updrs", "age", "labels") == [(None, None, labels)]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("code,visit,medication/ P1,1,on/ P1,1,off/ P1,2,on", {"1 on", "1 off", "2"}),
        ("code,date,medication/ P1,2024-01-05,on/ P1,2024-01-05,off", {"2024-01-05 on", "2024-01-05 off"}),
        ("code,medication/ P1,on/ P1,off", {"on", "off"}),
        (
            "code,visit,date/ P1,check,2023-01-05/ P1,check,2024-01-05",
            {"check 2023-01-05", "check 2024-01-05"},
        ),
        ("code,date/ P1,/ P1,2024-01-05", {"1", "2024-01-05"}),
    ],
)
def test_rows_become_visits_once_however_often_they_are_imported(study, load, text, names):
    load(text)
    before = study.visits()
    assert load(text).changes == ()
    assert study.visits() == before
    assert {visit.name for visit in before} == names


def test_a_later_sheet_adds_a_visit_and_leaves_the_first_as_it_was(study, load):
    load("code,date,age,height,stage/ P1,2023-01-05,70,170,2")
    load("code,date,age,height,stage/ P1,2025-01-05,72,168,3")
    assert seen(study, "age", "height_m", "stage") == [(70, 1.7, 2), (72, 1.68, 3)]


def test_a_dated_row_does_not_take_over_a_rated_visit_without_a_date(study, load):
    load("code,stage/ P1,2")
    with pytest.raises(InputError, match="column named visit"):
        load("code,date,stage/ P1,2025-01-05,3")
    load("code,date,stage/ P1,2023-01-05,2")
    assert seen(study, "date", "stage") == [("2023-01-05", 2)]


def test_replaced_values_are_reported_and_blanks_replace_nothing(study, load):
    load("code,age,stage,falls/ P1,70,2,0")
    changes = load("code,age,stage,falls/ p1,,3,1").changes
    assert changes == ("P1, visit 1: stage was 2, is now 3.", "P1, visit 1: falls was 0, is now 1.")
    assert seen(study, "participant", "age", "stage") == [("P1", 70, 3)]


def test_a_row_for_a_person_with_several_visits_cannot_set_their_stage(study, load):
    load("code,visit,stage/ P1,1,2/ P1,2,3")
    with pytest.raises(InputError, match="which of P1's 2 visits"):
        load("code,stage/ P1,1")
    load("code,group/ P1,PD")
    assert seen(study, "group", "stage") == [("PD", 2), ("PD", 3)]


@pytest.mark.parametrize("sheet_first", [True, False])
def test_the_file_column_assigns_recordings_in_either_order(study, load, tmp_path, sheet_first):
    names = ("IMG_1.MOV", "IMG_2.MOV", "may/IMG_3.MOV", "x/twice.mp4", "y/twice.mp4", "P1_unlisted.mp4")
    text = "code,visit,video/ P1,1,img_1/ P1,1,IMG_2.MOV/ P1,2,may\\IMG_3.MOV/ P2,1,twice.mp4"
    steps = [lambda: load(text), lambda: add_files(study, [dummy_videos(tmp_path / "videos", *names)])]
    for step in steps if sheet_first else reversed(steps):
        step()
    placed = {name: owner for name, owner in owners(study).items() if owner[0]}
    assert placed == {"IMG_1": ("P1", "1"), "IMG_2": ("P1", "1"), "IMG_3": ("P1", "2")}


def test_warnings_on_lookalike_codes_and_on_a_sheet_that_disagrees(study, load, tmp_path):
    add_files(study, [dummy_videos(tmp_path / "videos", "a.mp4")], participant="P007")
    warnings = " ".join(load("code,file/ P7,a.mp4").warnings)
    assert "P007 and P7" in warnings
    assert "a stays with P007" in warnings


def test_exported_visits_import_unchanged(study, load, tmp_path):
    load("code,date,medication,age,note/ 007,2024-01-05,on,70,=1+1/ 007,2024-01-05,off,70,/ 李,,,81,$x_")
    export_study(study, tmp_path / "out")
    other = Study.create(tmp_path / "other")
    import_sheet(other, tmp_path / "out" / "visits.csv")
    fields = ("participant", "name", "date", "medication", "age", "labels")
    assert seen(other, *fields) == seen(study, *fields)


def test_the_gaitpdb_demographics(study, shared_data):
    files = [shared_data / "gaitpdb" / f"{code}_01.txt" for code in ("GaPt03", "JuCo01")]
    add_files(study, files)
    import_sheet(study, shared_data / "gaitpdb" / "demographics.txt")
    recorded = [(v.participant, v.height_m, v.stage) for v in study.visits() if v.recording_ids]
    assert recorded == [("GaPt03", 1.45, 3), ("JuCo01", 1.67, None)]
    assert "Juc010" in [visit.participant for visit in study.visits() if visit.status == "empty"]
