import datetime
import re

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


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "ID,Modified H&Y,UPDRS III,Age at visit,Ht (cm),Dx,Meds/ K,2,31,66,181,PD,OFF",
            {"stage": 2, "updrs": 31, "age": 66, "height_m": 1.81, "group": "PD", "medication": "off"},
        ),
        ("ID,Height (ft),Height (in)/ K,5,10", {"height_m": 1.778, "labels": {}}),
        ("ID,height/ K,1m81", {"height_m": 1.81}),
        ("ID,height/ K,5\u203210\u2033", {"height_m": 1.778}),
        ("ID,date/ K,09nov2023", {"date": "2023-11-09"}),
        ("ID,date/ K,11.09.2023/ L,12.25.2023", {"date": "2023-11-09"}),
        ("ID,DOB,date/ K,14/03/1950,13/03/2024", {"age": 73, "labels": {}}),
        ("ID,DOB,date/ K,1950-03-14,2024-03-14", {"age": 74}),
        ("ID,H&Y/ K,control/ L,2", {"stage": 0, "group": "control"}),
        ("Record ID,Event Name,Hoehn and Yahr Stage/ K,Week 2,2.5: Mild bilateral disease", {"stage": 2.5}),
        ("ID,MRN,Patient name,Levodopa/ K,5,Ann,600", {"participant": "K", "medication": None}),
        ("ID,note/ K,می\u200cروم 👩\u200d⚕️", {"labels": {"note": "می\u200cروم 👩\u200d⚕️"}}),
    ],
)
def test_headers_and_cells_as_clinics_write_them(study, load, text, expected):
    load(text)
    assert {name: getattr(study.visits()[0], name) for name in expected} == expected


def test_all_problems_are_named_at_once(load):
    with pytest.raises(InputError) as refusal:
        load("code,stage,height,date/ P1,2 - 3,170,/ P2,II to III,68,/ ,1,170,/ P4,1,170,soon")
    assert re.findall(r"line (\d)", str(refusal.value)) == ["2", "3", "3", "4", "5"]


def test_the_choices_hold_for_points_too_and_for_later_sheets(study, load):
    load(
        "who,born,date,name/ P1,02.01.50,11.09.2023,Ann", dates="mdy", columns={"code": "who"}, skip=["name"]
    )
    assert "month first" in load("who,date,name/ P2,01/02/2024,Bob").warnings[0]
    load("who,date/ P3,13/02/2024/ P4,01/02/2024")
    assert seen(study, "date") == [("2023-11-09",), ("2024-01-02",), ("2024-02-13",), ("2024-02-01",)]
    assert (study.participants()[0].birth_date, study.label_names()) == ("1950-02-01", [])


def test_a_code_whose_zeros_excel_dropped_is_the_same_person(study, load, tmp_path):
    add_files(study, [dummy_videos(tmp_path / "videos", "001_walk.mp4")], pattern="{participant}_*")
    add_files(study, [dummy_videos(tmp_path / "videos", "002_walk.mp4")])
    assert "1 is 001" in load("code,stage/ 1,3/ 2,1").warnings[0]
    assert seen(study, "participant", "stage", "status") == [("001", 3, "waiting"), ("2", 1, "waiting")]
    assert load("code,stage/ 1,2/ 001,3").new_participants == 1


def test_one_code_at_two_sites_is_a_question_also_across_sheets(study, load):
    load("Centre,ID,age/ Cali,4,61")
    with pytest.raises(InputError, match="4 at Cali and Lima"):
        load("Centre,ID,age/ Lima,4,80")
    load("Centre,ID,age/ Lima,4,80", sites="apart")
    assert load("Centre,ID,age/ Cali,4,61/ Lima,4,80").changes == ()
    assert seen(study, "participant", "age") == [("4", 61), ("Lima-4", 80)]


@pytest.mark.parametrize("changed", ["2024-05-09", "2024-08-05", "2042-05-08"])
@pytest.mark.parametrize(("answer", "visits"), [("correct", 1), ("add", 2)])
def test_a_date_that_may_be_a_correction_is_a_question(study, load, changed, answer, visits):
    load("ID,date,stage/ K,2024-05-08,2")
    with pytest.raises(InputError, match="corrects that date or adds"):
        load(f"ID,date,stage/ K,{changed},2")
    load(f"ID,date,stage/ K,{changed},2", new_dates=answer)
    assert (len(study.visits()), seen(study, "name", "date")[-1]) == (visits, (changed, changed))


def test_an_enrolment_is_no_visit(study, load):
    header = "record_id,redcap_event_name,age,dx,hy_stage"
    load(f"{header}/ 5,enrollment_arm_1,59,PD,/ 5,baseline_arm_1,,,1/ 6,enrollment_arm_1,64,,")
    assert seen(study, "participant", "name", "age", "group", "stage") == [
        ("5", "baseline_arm_1", 59, "PD", 1)
    ]
    assert study.participants()[1].age == 64


def test_motor_and_total_scores_do_not_share_a_column(study, load):
    load("ID,UPDRS III/ K,20")
    assert "the motor score" in load("ID,UPDRS total/ L,45").warnings[0]
    assert seen(study, "updrs", "labels") == [(20, {}), (None, {"UPDRS total": 45})]


def test_merged_cells_hold_for_their_range(study, tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["Group", "Code", "Ratings"],
        [None, None, "H&Y", "UPDRS"],
        ["PD", "K", 1, 9],
        [None, "L", 3, 40],
        [None, "M", 0, 0],
    ):
        book.active.append(row)
    for cells in ("A1:A2", "B1:B2", "C1:D1", "A3:A4"):
        book.active.merge_cells(cells)
    book.save(tmp_path / "sheet.xlsx")
    import_sheet(study, tmp_path / "sheet.xlsx")
    assert seen(study, "participant", "group", "stage") == [("K", "PD", 1), ("L", "PD", 3), ("M", None, 0)]
