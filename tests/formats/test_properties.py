"""Whatever a file holds, reading it gives a sound result or an InputError; and the limits hold."""

import contextlib
import json
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gaitvid.core.errors import InputError
from gaitvid.formats import limits
from gaitvid.formats.body_points import find_angle, find_site
from gaitvid.formats.mocap.c3d import check_structure, is_c3d
from gaitvid.formats.tables import workbook
from gaitvid.formats.tables.cells import (
    STAGES,
    Notation,
    Refusal,
    escape,
    parse_dates,
    parse_numbers,
    parse_stage,
    unescape,
)
from gaitvid.formats.tables.reader import read_table
from gaitvid.formats.tables.writer import write_csv, write_workbook
from gaitvid.formats.text import read_json
from tests.formats import walker
from tests.formats.walker import lines, read, written

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=100)

TIME_S = np.arange(12) / 10
KNEE = walker.true_angles(TIME_S, "left")["knee"].round(2)
LEG = {part: xy.round(1) for (side, part), xy in walker.picture(TIME_S).items() if side == "left"}
SERIES = [{"name": name, "time": TIME_S.tolist(), "data": {"0": xy.tolist()}} for name, xy in LEG.items()]


def xml_sheet(rows):
    cells = ("".join(f'<Cell><Data ss:Type="String">{cell}</Data></Cell>' for cell in row) for row in rows)
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    table = "".join(f"<Row>{row}</Row>\n" for row in cells)
    return f'<Workbook xmlns="{space}" xmlns:ss="{space}"><Worksheet>{table}</Worksheet></Workbook>'


def old_kinovea_rows():
    for name, xy in LEG.items():
        yield from (["Track"], ["Label :", name], ["Coords (x,y:px; t:time)"], ["x", "y", "t"])
        yield from ([*row, f"0:00:0{time:.2f}"] for row, time in zip(xy, TIME_S, strict=True))


SAMPLES = {
    "angles": lines([("time_s", "pass", "left_knee_deg"), *zip(TIME_S, [1] * 12, KNEE, strict=True)]),
    "forces": lines(([time, *[1.5] * 16, 12, 12] for time in TIME_S), "\t"),
    "strides": lines(zip((1 + KNEE / 500).cumsum().round(3), (1 + KNEE / 500).round(3), strict=True), "\t"),
    "pressure": lines([("Time[s]", "COPx[cm]", "COPy[cm]"), *zip(TIME_S, KNEE, KNEE, strict=True)], "\t"),
    "trc": walker.trc_text(TIME_S, walker.plug_in_gait(TIME_S)),
    "mot": walker.mot_text(
        {"time": TIME_S, "pelvis_tilt": KNEE / 9, "hip_flexion_l": KNEE, "knee_angle_l": KNEE}
    ),
    "deeplabcut": walker.deeplabcut_text({"a": LEG}),
    "kinovea text": walker.kinovea_text(TIME_S, LEG),
    "kinovea csv": lines(
        [
            ["Time", *(f"{name}/0/{axis}" for name in LEG for axis in "XY")],
            *np.column_stack([TIME_S, *LEG.values()]),
        ]
    ),
    "kinovea json": json.dumps({"data": {"timeseries": SERIES}}, indent=0),
    "kinovea xml": xml_sheet(old_kinovea_rows()),
    "kinovea plot": lines(
        [
            ("Time (ms)", "left hip angle", "left knee angle"),
            *zip(TIME_S * 1000, KNEE, 180 - KNEE, strict=True),
        ]
    ),
}
PIECES = st.sampled_from(
    [*'\n\t,;."-0 #:{[e', "", "NaN", "1e308", "1e999", "9" * 30, "é", "٣", "²", "\x00", "null"]
)
EDITS = st.lists(
    st.tuples(st.integers(0, 9973), st.sampled_from([0, 1, 1, 3, 8, 40, 300, 10**6]), PIECES),
    min_size=1,
    max_size=4,
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("properties")


def edited(content, edits):
    for place, length, piece in edits:
        at = place * 7919 % (len(content) + 1)
        content = content[:at] + piece.encode() + content[at + length :]
    return content


def assert_sound(path):
    try:
        source = read(path, rate_hz=10)
    except InputError as error:
        assert path.name in str(error)
        return
    if source is not None:
        assert np.isfinite(source.time_s).all()
        assert (np.diff(source.time_s) > 0).all()
        for person in getattr(source, "people", ()):
            assert not np.isinf(person.xy).any()
            assert ((person.confidence >= 0) & (person.confidence <= 1)).all()


@pytest.mark.parametrize("kind", SAMPLES)
def test_the_samples_are_read_before_they_are_damaged(folder, kind):
    assert len(read(written(folder / "sample", SAMPLES[kind]), rate_hz=10).time_s) == 12


@pytest.mark.parametrize("kind", SAMPLES)
@seeded
@given(edits=EDITS)
def test_damaged_text_files(folder, kind, edits):
    (folder / "sample").write_bytes(edited(SAMPLES[kind].encode(), edits))
    assert_sound(folder / "sample")


@seeded
@given(edits=EDITS)
def test_damaged_openpose_files(folder, edits):
    (folder / "frames").mkdir(exist_ok=True)
    for row in range(4):
        content = walker.openpose_text([walker.picture(TIME_S)], row).encode()
        (folder / "frames" / f"w_{row}_keypoints.json").write_bytes(
            edited(content, edits) if row == 2 else content
        )
    assert_sound(folder / "frames")


@seeded
@given(
    edits=EDITS, part=st.sampled_from(["", "xl/worksheets/sheet1.xml", "xl/workbook.xml", "xl/styles.xml"])
)
def test_damaged_workbooks(folder, edits, part):
    whole, path = folder / "whole.xlsx", folder / "sample.xlsx"
    if not whole.exists():
        write_workbook({"angles": pd.DataFrame({"time_s": TIME_S, "left_knee_deg": KNEE})}, whole)
    with zipfile.ZipFile(whole) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            target.writestr(zipfile.ZipInfo(name), edited(source.read(name), edits * (name == part)))
    path.write_bytes(edited(path.read_bytes(), edits * (not part)))
    assert_sound(path)


@pytest.fixture(scope="module")
def c3d_content(folder):
    return walker.write_c3d(folder / "whole.c3d", walker.plug_in_gait(TIME_S), 10).read_bytes()


def overwritten(content, seed):
    rng, changed = np.random.default_rng(seed), np.frombuffer(content, np.uint8).copy()
    changed[np.r_[rng.integers(0, 24, 1), rng.integers(512, 1400, 2)][seed % 2 :]] = rng.integers(256)
    return changed.tobytes()


@seeded
@given(seed=st.integers(0, 10**6), length=st.integers(0, 8000))
def test_the_check_of_damaged_c3d_files(folder, c3d_content, seed, length):
    content = overwritten(c3d_content, seed)[:length]
    with contextlib.suppress(InputError):
        assert not is_c3d(content) or 0 <= check_structure(folder, content).room <= length


@pytest.mark.parametrize("seed", range(8))
def test_damaged_c3d_files(folder, c3d_content, seed):
    (folder / "sample.c3d").write_bytes(overwritten(c3d_content, seed))
    assert_sound(folder / "sample.c3d")


@settings(seeded, max_examples=300)
@given(
    content=st.binary(max_size=200)
    | st.lists(PIECES | st.sampled_from("ab1\n,")).map("".join).map(str.encode)
)
def test_any_bytes_as_a_table(folder, content):
    (folder / "sample").write_bytes(content)
    assert_sound(folder / "sample")
    with contextlib.suppress(InputError):
        table = read_table(folder / "sample")
        assert len(table.frame()) == len(table)


WORDS = st.text(st.sampled_from("ab é中=+-@'\",;|\t\n#0.1"), min_size=1, max_size=8).filter(
    lambda t: t == t.strip()
)
NUMBERS = st.floats(allow_infinity=False) | st.integers(-(10**6), 10**6).map(lambda n: n / 1000)


@settings(seeded, max_examples=300)
@given(rows=st.lists(st.tuples(WORDS, NUMBERS, NUMBERS), min_size=1, max_size=6))
def test_what_is_written_is_read_back(folder, rows):
    frame = pd.DataFrame(rows, columns=["code", "first", "second"])
    write_csv(frame, folder / "table.csv")
    found = read_table(folder / "table.csv").frame(text_columns=["code"])
    pd.testing.assert_frame_equal(found, frame, check_dtype=False, check_exact=True)


@settings(seeded, max_examples=300)
@given(
    thousandths=st.lists(
        st.integers(-(10**10), 10**10) | st.integers(0, 10**4).map(lambda n: 1000 * n), min_size=1
    ),
    marks=st.sampled_from([".,", ",.", ", ", ".'"]),
)
def test_a_number_in_a_known_notation_is_right_or_refused(thousandths, marks):
    spelt = (f"{value / 1000:,.3f}".rstrip("0").rstrip(".") for value in thousandths)
    cells = [cell.translate(str.maketrans(".,", marks)) for cell in spelt]
    values = parse_numbers(cells, Notation(";", lambda: frozenset(marks[0])))
    assert isinstance(values, Refusal) or list(values) == [value / 1000 for value in thousandths]


@settings(seeded, max_examples=300)
@given(text=st.text(max_size=12) | st.lists(PIECES | st.sampled_from("iv25½/'="), max_size=6).map("".join))
def test_any_text_as_a_cell_or_a_name(text):
    assert unescape(escape(text)) == text
    dates = parse_dates([text])
    assert isinstance(dates, Refusal) or (dates == [None]) == (not text)
    assert find_site(text, {text: "left_knee"}).side == "left"
    assert (angle := find_angle(text, {})) is None or angle.name in ("hip", "knee", "ankle")
    with contextlib.suppress(InputError):
        assert parse_stage(text) in (None, *STAGES)


@pytest.mark.parametrize(
    ("unit", "text"),
    [
        ("rows", lambda: "1\n" * (limits.MAX_ROWS + 1)),
        ("columns", lambda: ("1," * limits.MAX_COLUMNS + "1\n") * 2),
        ("cells", lambda: "a,b\n1,2\n" * 200 + "," * limits.MAX_CELLS),
        ("levels of nesting", lambda: '{"a":' * 100_000),
        ("seconds of recording", lambda: SAMPLES["angles"] + "1e9,1,5\n"),
        ("rows", lambda: xml_sheet([[1]]).replace("<Row>", '<Row ss:Index="999999999">')),
    ],
)
def test_limits(tmp_path, unit, text):
    with pytest.raises(InputError, match=f"more than [0-9,]+ {unit}"):
        read(written(tmp_path / "large", text()))


def test_a_huge_file_is_refused_by_its_size(tmp_path):
    with written(tmp_path / "large.csv", SAMPLES["angles"] * 200).open("ab") as file:
        file.truncate(limits.MAX_TEXT_BYTES + 1)
    with pytest.raises(InputError, match=r"more than [0-9,]+ bytes"):
        read(tmp_path / "large.csv")


def test_a_workbook_is_refused_by_its_unpacked_size(tmp_path, monkeypatch):
    write_workbook({"s": pd.DataFrame({"x": [1]})}, tmp_path / "t.xlsx")
    monkeypatch.setattr(workbook, "MAX_UNPACKED_WORKBOOK_BYTES", 1000)
    with pytest.raises(InputError, match="when unpacked"):
        read_table(tmp_path / "t.xlsx")


def test_a_frame_number_cannot_claim_the_memory(tmp_path):
    for number in (0, 10**12):
        written(tmp_path / f"w_{number}_keypoints.json", '{"people": []}')
    with pytest.raises(InputError, match=r"more than [0-9,]+ frames"):
        read(tmp_path, rate_hz=30)


def test_xml_entities_are_not_expanded(tmp_path):
    text = '<!DOCTYPE Workbook [<!ENTITY a "aaaa">]>' + xml_sheet([["&a;"], [1]])
    with pytest.raises(InputError, match="not an Excel workbook"):
        read_table(written(tmp_path / "t.xml", text))


def test_brackets_in_json_strings_are_not_nesting(tmp_path):
    content = {"note": '\\"' + "[" * 100}
    assert read_json(written(tmp_path / "a.json", json.dumps(content))) == content
