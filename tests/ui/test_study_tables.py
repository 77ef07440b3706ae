"""Nothing in a study changes or vanishes unnoticed: the sheet's preview, undo, assigning, withdrawal."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QComboBox

from gaitvid.analysis.results import Recording
from gaitvid.study import Study, run_batch
from tests.study.making import as_of_first_release, owners, retracked_as, short_walk, with_people
from tests.ui.user import cell, choosing, pause, wait


@pytest.fixture
def study(user, tmp_path):
    study = with_people(Study.create(tmp_path / "lab"), tmp_path / "files", 3)
    for visit, stage in zip(study.visits(), (1, 2, 3), strict=True):
        study.update_visit(visit.id, stage=stage)
    run_batch(study, workers=0)
    user.window.opener.open_path(study.folder)
    user.settle()
    yield study
    while user.dialog:
        user.dialog.reject()
    user.settle()


def table_of(user, name):
    user.workspace.session.reread()
    user.tab(name)
    wait(lambda: not user.workspace.session.reading)
    return user.page.tables[name]


def import_sheet(user, path, text):
    path.write_text(text.replace("/ ", "\n"), encoding="utf-8")
    with choosing(path):
        user.click("Import sheet")
    wait(lambda: user.dialog)
    return user.dialog


def test_a_sheet_is_mapped_in_a_preview_and_stored_only_when_agreed(user, study, tmp_path):
    path, before = tmp_path / "sheet.csv", study.visits()
    text = "Who,Seen,H&Y,height,Name/ A,01/02/2024,7,68,Ann/ B,03/04/2024,2,170,Bob"
    dialog = import_sheet(user, path, text)
    assert (user.sees("3 problems"), dialog.agree.isEnabled()) == (True, False)
    user.choose(dialog.roles["Who"], "Participant")
    user.choose(dialog.roles["Name"], "Leave out")
    user.choose(dialog.roles["Seen"], "Date")
    user.settle()
    listed = " ".join(dialog.lines.item(line).text() for line in range(dialog.lines.count()))
    assert all(part in listed for part in ("which is the day", "column H&Y", "column height"))
    user.choose(dialog.answers["dates"], "2 January")
    path.write_text(text.replace("7,68", "3,168").replace("/ ", "\n"), encoding="utf-8")
    user.click("Read the file again")
    user.wait_to_see("Ready to import 2 participants (2 new)")
    assert [dialog.table.item(1, place).text() for place in range(4)] == ["A", "2024-01-02", "3", "1.68"]
    assert study.visits() == before

    user.click("Import")
    user.wait_to_see("Sheet imported")
    assert [(v.participant, v.date, v.labels) for v in study.visits()[:2]] == [
        ("A", "2024-01-02", {}),
        ("B", "2024-03-04", {}),
    ]
    dialog = import_sheet(user, path, "Who,Seen/ A,01/09/2024")
    assert dialog.table.item(1, 1).text() == "2024-01-09"
    user.choose(dialog.answers["new_dates"], "Corrects the visit")
    user.wait_to_see("1 stored value replaced")
    user.click("Cancel")
    user.press("Ctrl+Z")
    assert study.visits() == before


def test_a_stray_key_changes_nothing_and_an_edit_is_named_and_undone(user, study):
    table = table_of(user, "Visits")
    user.click_cell(table, "P2", "Stage")
    QTest.keyClicks(table, "4")
    user.click_cell(table, "P3", "Stage")
    assert [visit.stage for visit in study.visits()] == [1, 2, 3]
    user.edit_cell(table, "P2", "Stage", "4")
    assert user.sees("P2, visit 1: stage from 2 to 4")
    wait(lambda: cell(table, "P2", "Stage").text == "4")
    user.press("Ctrl+Z")
    wait(lambda: cell(table, "P2", "Stage").text == "2")
    user.press("Ctrl+Y")
    assert study.visits()[1].stage == 4


def test_rows_stay_put_while_they_are_edited(user, study):
    table = table_of(user, "Participants")
    user.type("P", user.page.search)
    user.edit_cell(table, "P1", "Participant", "Z9")
    user.edit_cell(table, "P3", "Height (m)", "164")
    wait(lambda: cell(table, "P3", "Height (m)").text == "1.64")
    assert [row.cells[0].text for row in table.rows] == ["Z9", "P2", "P3"]
    user.page.search.clear()
    assert [row.cells[0].text for row in table.rows] == ["P2", "P3", "Z9"]


def test_assigning_offers_the_visits_and_invents_none(user, study):
    study.add_visit(study.participants()[0].id, "spring", date="2024-04-02")
    table = table_of(user, "Recordings")
    user.edit_cell(table, "P2", "Participant", "p1")
    _, visit = user.dialog.findChildren(QComboBox)
    user.click("OK")
    assert user.sees("Choose the visit")
    user.choose(visit, "spring (2024-04-02, 0 recordings)")
    user.click("OK")
    assert owners(study)["P2"] == ("P1", "spring")

    wait(lambda: cell(table, "P2", "Visit").text == "spring")
    user.click_cell(table, "P2", "Visit", double=True)
    (editor,) = table.findChildren(QComboBox)
    assert [editor.itemText(n) for n in range(editor.count())] == ["spring", "1", "A new visit…"]
    editor.hidePopup()
    QTest.keyClick(editor, Qt.Key.Key_Down)
    pause()
    assert (owners(study)["P2"], len(study.visits())) == (("P1", "1"), 4)
    user.press("Ctrl+Z", "Ctrl+Z")
    assert owners(study)["P2"] == ("P2", "1")


def test_review_has_the_table_s_verdict_and_the_visit_s_one_height(user, study):
    visit = study.add_visit(study.add_participant("W", height_m=1.6))
    for seed in (1, 2):
        study.add_loaded(Recording(f"walk {seed}", short_walk(seed=seed), str(seed) * 64), visit)
    run_batch(study, workers=0)
    table = table_of(user, "Recordings")
    verdict = cell(table, "walk 1", "Quality").text
    user.click_cell(table, "walk 1", double=True)
    user.await_curves()
    assert user.sees(f"Quality: {verdict}")
    user.pick("Scale", "Set the person")
    user.type("180")
    user.click("OK")
    assert study.visit(visit).height_m == 1.8

    user.click("Study")
    user.edit_cell(table_of(user, "Participants"), "W", "Height (m)", "170")
    user.settle()
    assert (user.document.analysis.height_m, study.visit(visit).height_m) == (1.7, 1.7)


def test_withdrawal_is_one_action_and_the_files_do_not_return(user, study, tmp_path):
    (study.folder / "landmarks" / f"{'0' * 32}.npz").write_bytes(b"left by a crash")
    user.click("Check")
    wait(lambda: user.dialog)
    assert user.sees("1 orphan file")
    user.click("Keep them")
    user.click_cell(table_of(user, "Recordings"), "P2")
    user.click("Withdraw consent")
    wait(lambda: user.dialog)
    assert len(study.participants()) == 3
    user.click("Erase")
    user.wait_to_see("P2 is erased")
    assert len(list((study.folder / "landmarks").iterdir())) == 2
    user.drop(tmp_path / "files")
    user.wait_to_see("0 recordings added")
    assert list(owners(study)) == ["P1", "P3"]


def test_older_landmarks_are_offered_to_be_tracked_again(user, study, tmp_path, monkeypatch):
    clip = as_of_first_release(study, tmp_path, short_walk())
    retracked_as(monkeypatch, short_walk(seed=1))
    table_of(user, "Recordings")
    user.wait_to_see("1 video tracked by an earlier")
    user.click("Track again")
    user.settle()
    assert not user.sees("tracked by an earlier")
    assert study.result(study.recording(clip).visit_id).tracker == study.recording(clip).tracker is not None
