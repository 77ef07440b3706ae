import datetime
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest

from gaitvid.core.errors import InputError
from gaitvid.formats.tables.cells import parse_stage
from gaitvid.formats.tables.reader import read_table
from tests.formats.walker import lines, written

HEADER = ["participant", "site", "age", "height_m", "speed"]
ROWS = [
    ["001", "Orléans", 67, 1.72, 1.125],
    ["002", "Münster", 71, 1.65, ""],
    ["010", "Cádiz", 58, 1.8, -0.25],
]
CLEAN = lines([HEADER, *ROWS])
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
FIRST, REST = CLEAN.split("\n", 1)


@pytest.fixture
def table(tmp_path):
    return lambda text, encoding="utf-8": read_table(written(tmp_path / "t.csv", text, encoding))


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def assert_clean(found):
    assert found.texts("participant") == ["001", "002", "010"]
    assert found.texts("site") == ["Orléans", "Münster", "Cádiz"]
    np.testing.assert_array_equal(found.numbers("height_m"), [1.72, 1.65, 1.8])
    np.testing.assert_array_equal(found.numbers("speed"), [1.125, np.nan, -0.25])
    assert [dtype.kind for dtype in found.frame().dtypes] == list("OOfff")


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        EUROPEAN,
        EUROPEAN.replace(";", "\t"),
        "sep=;\n" + EUROPEAN,
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",\r\n") + ",,,,,\r\n",
        CLEAN.replace("\n", "\n  \n"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("-", "−"),
        CLEAN.replace("é", "e\u0301"),
        CLEAN.replace(",\n", ",n/a\n"),
        CLEAN.replace("1.72", "1.72 m"),
        "PARTICIPANT,Site,Age ,Height (m),SPEED\n" + REST,
        f"```csv\n{CLEAN}```\n",
    ],
)
def test_spellings_of_one_table_give_that_table_without_remark(table, text):
    assert_clean(table(text))
    assert table(text).warnings == ()


@pytest.mark.parametrize(
    ("text", "remark"),
    [
        ("Gait study, spring, ward 3\n\n" + CLEAN, "above the table (line 1)"),
        ("Gait study, spring\nWard 3, east\n" + EUROPEAN, "above the table (lines 1, 2)"),
        ("Exported:,2024-01-31\nVersion,2\n" + CLEAN, "above the table"),
        ("Person,Person,Body,Body,Gait\n" + CLEAN, "above the table"),
        (f"{FIRST}\n,,years,[m],m/s\n{REST}", "line 2 is read as the columns' units"),
        (CLEAN + "Mean,,65.3,1.72,0.4\nSD,,6.7,0.1,1\n", "a summary (lines 5, 6)"),
        (CLEAN + "\n* measured without shoes\n", "a remark (line 6)"),
        (CLEAN.replace("\n010", f"\n{FIRST}\n010"), "a repeated header (line 4)"),
        (CLEAN.replace("1.65,\n", "1.65\n"), "cells are lacking in line 3"),
        (CLEAN.replace("67,", "67\n,"), "split over two lines"),
        (CLEAN.replace(",\n", ",#DIV/0!\n"), "counts as unknown"),
    ],
)
def test_what_is_left_out_or_mended_is_named(table, text, remark):
    assert_clean(table(text))
    assert remark in " ".join(table(text).warnings)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(table, encoding):
    found = table(EUROPEAN, encoding)
    assert_clean(found)
    assert bool(found.warnings) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("computer", "encoding", "name"),
    [
        ("utf-8", "gbk", "Müller 张伟"),
        ("cp1252", "gbk", "Müller"),
        ("cp936", "gbk", "帕金森病"),
        ("cp936", "cp1252", "Müller"),
        ("cp1250", "cp1250", "Dvořák"),
        ("cp1251", "cp1251", "Иванов"),
        ("utf-8", "cp949", "김민준"),
    ],
)
def test_a_single_name_keeps_its_letters(table, monkeypatch, computer, encoding, name):
    monkeypatch.setattr("locale.getencoding", lambda: computer)
    assert table(f"name,n\n{name},1\n", encoding).texts("name") == [name]


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("cp1251", ["контрольная группа", "болезнь Паркинсона", "после приёма лекарства"]),
        ("cp1250", ["zdrowy człowiek", "choroba Parkinsona, późna", "osoba chodząca z laską"]),
        ("cp932", ["健常対照群です", "パーキンソン病", "薬を飲んだ後"]),
    ],
)
def test_other_code_pages_are_inferred_and_named(table, encoding, words):
    found = table(lines([["group", "n"], *((word, 1) for word in words)], ";"), encoding)
    assert found.texts("group") == words
    assert f"code page {encoding[2:]}" in found.warnings[0]


def test_mixed_encodings_are_refused_with_the_line(tmp_path):
    (tmp_path / "t.csv").write_bytes(CLEAN.encode().replace("á".encode(), b"\xe1"))
    with pytest.raises(InputError, match="encodings at line 4"):
        read_table(tmp_path / "t.csv")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("id,x\na,1.234\nb,2\n", [1.234, 2]),
        ("id;x\na;1,234\nb;0,5\n", [1.234, 0.5]),
        ("y;x\n0,5;1,234\n0,7;87\n", [1.234, 87]),
        ("id;x\na;1.234\nb;2.000,5\n", [1234, 2000.5]),
        ('id,x\na,"1,234"\nb,"1,000,000"\n', [1234, 1e6]),
        ("id;x\na;1\xa0234,5\nb;1'000\n", [1234.5, 1000]),
        ("id;x\na;2,5\nb;1.5\n", [2.5, 1.5]),
        ("id\tx\na\t1.023\nb\t1.107\n", [1.023, 1.107]),
        ("Trial 3\nleft foot\nx\n1.5\n2.5\n3.5\n", [1.5, 2.5, 3.5]),
        ("x\n1,05\n0,98\n", [1.05, 0.98]),
        ('x\n1.5\n""\n2e-3\n', [1.5, np.nan, 0.002]),
    ],
)
def test_decimal_marks_that_the_file_settles(table, text, expected):
    np.testing.assert_array_equal(table(text).numbers("x"), expected)


@pytest.mark.parametrize(
    "text",
    [
        "y;x\n0,5;1.234\n0,7;87\n",
        "id;x\na;1.234\nb;87\n",
        'id,x\na,"1,234"\nb,0.95\n',
        'id,x\na,"1,234"\nb,87\n',
        "id;x\na;1.234\nb;1,234\n",
    ],
)
def test_decimal_marks_that_it_leaves_open_are_refused(table, text):
    for read in (lambda: table(text).numbers("x"), table(text).frame):
        with pytest.raises(InputError, match=r"line 2, column x\) could be"):
            read()


@pytest.mark.parametrize("cell", ["about 2", "<0.5", "(3)", "2-", "1_000", "172 cm", "2²", "1.2.3"])
def test_a_stray_cell_is_never_a_number_or_a_gap(table, cell):
    found = table(f"id,x_m\na,1.5\nb,{cell}\nc,2.5\nd,3\n")
    with pytest.raises(InputError, match=re.escape(f'"{cell}" (line 3')):
        found.numbers("x_m")
    assert found.frame()["x_m"][1] == cell
    assert "line 3" in found.warnings[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("id,x\na,1,72\nb,2\nc,3\n", "3 cells in line 2"),
        ('id,x\na,1\n"b,2\nc,3\n', "line 3: a quotation mark"),
        ("id,x,x\na,1,2\nb,3,4\n", '2 columns called "x"'),
        ("id,height_m\n,cm\na,172\nb,165\n", 'unit "cm"'),
        ("\n \n", "no cells"),
    ],
)
def test_refusals_name_the_cause(table, text, cause):
    with pytest.raises(InputError, match=cause):
        table(text).frame()


def test_a_missing_column_lists_the_others(table):
    with pytest.raises(InputError, match="participant, site, age"):
        table(CLEAN).find("stage")


@pytest.mark.parametrize(
    "text",
    [
        "id,group,stage\nP1,PD,III\nP2,PD,2\nP3,control,0\nP4,PD,1\n",
        "id,stage\n\nP1,III\nP2,2\nP3,0\nP4,1\n",
        "id,stage,updrs\nfirst,III,not done\nP2,2,20\nP3,0,3\nP4,1,9\n",
        "id,stage,notes\nP1,III,\nP2,2,\nP3,0,fell; cane\nP4,1,slow; stooped\n",
    ],
)
def test_rows_of_words_below_the_header_are_data(table, text):
    assert table(text).texts("stage") == ["III", "2", "0", "1"]


def test_the_header_that_pandas_gives_an_array(table):
    assert list(table(pd.DataFrame([[1.5], [2.5]]).to_csv()).numbers("0")) == [1.5, 2.5]


def test_a_lone_column_says_what_is_in_doubt(table):
    warnings = " ".join(table("1,05\n\n0,98\n").warnings)
    assert "empty rows (line 2) are skipped" in warnings
    assert "read as decimal commas" in warnings


def test_words_that_resemble_a_summary_or_a_gap_are_kept(table):
    found = table("id,medication,age\nMax,None,61\nSD,None,62\nP003,,\n")
    assert list(found.frame()["id"]) == ["Max", "SD", "P003"]
    assert list(found.frame()["medication"][:2]) == ["None", "None"]


def test_a_label_with_two_spellings_is_pointed_out(table):
    assert "PD, pd." in table("id,group\na,PD\nb,pd\nc,control\n").warnings[0]


def test_numbers_without_a_header_keep_their_first_row(table):
    found = table("  0.5   1,25\n  1.5   2,50\n  2.5   3,75\n")
    assert (found.has_header, found.columns) == (False, ("1", "2"))
    assert list(found.numbers("2")) == [1.25, 2.5, 3.75]


@pytest.mark.parametrize(
    "cells",
    [
        ("2024-01-31", "2024/02/03"),
        ("31/01/2024", "03/02/2024"),
        ("1/31/2024", "2/3/2024"),
        ("31.01.2024", "3.2.2024 14:00"),
        ("31 Jan 2024", "February 3, 2024"),
        ("45322", "45325"),
    ],
)
def test_dates(table, cells):
    found = table(lines([("id", "date"), *zip("ab", cells, strict=True), ("c", "")], ";"))
    assert found.dates("date") == [datetime.date(2024, 1, 31), datetime.date(2024, 2, 3), None]


def test_dates_of_open_order_are_refused(table):
    with pytest.raises(InputError, match="which is the day"):
        table("id,date\na,01/02/2024\nb,03/04/2024\n").dates("date")


def test_a_workbook_is_known_by_content_and_its_table_found(tmp_path):
    offset = [[], *([None, *row] for row in [HEADER, *ROWS])]
    path = workbook(tmp_path / "t.csv", notes=[["Read me"], ["Filled in by the ward"]], data=offset)
    assert_clean(read_table(path))
    assert 'sheet "data" is read' in read_table(path).warnings[0]
    assert read_table(path, sheet="NOTES").columns == ("Read me",)


def test_a_workbooks_numbers_dates_and_codes(tmp_path):
    path = workbook(
        tmp_path / "t.xlsx", s=[["id", "x", "date"], [7, 1.234, datetime.date(2024, 2, 1)], [12, 87]]
    )
    book = openpyxl.load_workbook(path)
    book["s"]["A2"].number_format = book["s"]["A3"].number_format = "000"
    book.save(path)
    expected = pd.DataFrame({"id": ["007", "012"], "x": [1.234, 87], "date": ["2024-02-01", np.nan]})
    pd.testing.assert_frame_equal(read_table(path).frame(), expected, check_dtype=False)


def test_a_formula_without_a_result_is_not_an_empty_cell(tmp_path):
    with pytest.raises(InputError, match="without a result in cell B2"):
        read_table(workbook(tmp_path / "t.xlsx", s=[["id", "x"], ["a", "=1+1"]]))


def test_physionets_participant_sheets(shared_data):
    text, excel = (read_table(shared_data / "gaitpdb" / f"demographics.{end}") for end in ("txt", "xls"))
    assert len(text) == len(excel) == 166
    np.testing.assert_array_equal(text.numbers("hoehnyahr"), excel.numbers("HoehnYahr"))
    described = read_table(shared_data / "gaitndd" / "subject-description.txt").frame().set_index("column_1")
    assert len(described) == 64
    assert described.loc["hunt20", "Duration/Severity"] == 9
    assert np.isnan(described.loc["hunt20", "GaitSpeed(m/sec)"])


@pytest.mark.parametrize(
    ("text", "stage"),
    [
        ("III", 3),
        ("iv", 4),
        ("2,5", 2.5),
        ("0", 0),
        (" 3.0 ", 3),
        ("H&Y 2½", 2.5),
        ("Stage II.5", 2.5),
        (1.5, 1.5),
    ],
)
def test_stages(text, stage):
    assert parse_stage(text) == stage


@pytest.mark.parametrize("text", ["", "n/a", None, float("nan")])
def test_unknown_stages(text):
    assert parse_stage(text) is None


@pytest.mark.parametrize("text", ["2-3", "7", "25", "2.7", "-1", "mild", "2024-05-02"])
def test_what_is_no_stage_is_refused(text):
    with pytest.raises(InputError, match="not a Hoehn and Yahr stage"):
        parse_stage(text)


def test_the_limit_on_cells_is_exact(tmp_path, monkeypatch):
    monkeypatch.setattr("gaitvid.formats.limits.MAX_CELLS", 100)
    path = tmp_path / "t.csv"
    path.write_text("1,2,3,4\n" * 25)
    assert len(read_table(path)) == 25
    path.write_text("1,2,3,4\n" * 26)
    with pytest.raises(InputError, match="more than 100 cells"):
        read_table(path)


def test_an_xml_spreadsheet_in_a_chinese_code_page(tmp_path):
    cells = "".join(f"<Row><Cell><Data>{text}</Data></Cell></Row>" for text in ("name", "步态", "膝"))
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    book = f'<Workbook xmlns="{space}"><Worksheet>{cells}</Worksheet></Workbook>'
    (tmp_path / "t.xml").write_bytes(f'<?xml version="1.0" encoding="GBK"?>{book}'.encode("gbk"))
    assert read_table(tmp_path / "t.xml").texts("name") == ["步态", "膝"]
