"""The window without a recording: empty views, faults, plain text, settings and size."""

import threading

import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QLabel

from gaitvid.analysis.settings import Settings
from gaitvid.core.remedies import Remedy
from gaitvid.study.study import Study
from gaitvid_ui.settings.form import SectionForm
from gaitvid_ui.shell.application import reporting_errors
from gaitvid_ui.shell.error_dialog import log_path
from gaitvid_ui.widgets.glossary import in_window_terms
from gaitvid_ui.widgets.plot import Plot
from gaitvid_ui.widgets.table import Table
from gaitvid_ui.widgets.table_model import Cell, Row
from gaitvid_ui.widgets.values import number_text
from tests.ui.user import cell, choosing, wait

MARKUP = "<img src=x><b>P&1"


@pytest.mark.parametrize(
    ("view", "next_step"),
    [
        ("Study", "New study"),
        ("Review", "Try the demo"),
        ("Gait", "Try the demo"),
        ("Dynamics", "Try the demo"),
        ("Cohort", "Open a table"),
    ],
)
def test_an_empty_view_offers_the_next_step(user, view, next_step):
    user.click(view)
    assert user.button(next_step).isEnabled()


def test_every_view_fits_a_small_laptop(user):
    wait(lambda: user.window.pages.prepared)
    least = user.window.minimumSizeHint()
    assert least.width() <= 1280
    assert least.height() <= 660


@pytest.mark.qt_no_exception_capture
@pytest.mark.parametrize("in_thread", [False, True])
def test_an_unexpected_error_is_shown_and_logged(user, in_thread):
    def fail():
        raise RuntimeError(f"{MARKUP} {in_thread}")

    with reporting_errors():
        threading.Thread(target=fail).start() if in_thread else QTimer.singleShot(0, fail)
        wait(lambda: user.sees(f"{MARKUP} {in_thread}"))
    assert user.sees(str(log_path()))
    assert user.dialog.textFormat() == Qt.TextFormat.PlainText
    assert f"RuntimeError: {MARKUP} {in_thread}" in log_path().read_text(encoding="utf-8")
    user.click("OK")


def test_typed_names_stay_plain_text(user, tmp_path):
    with choosing(Study.create(tmp_path / "A&B").folder):
        user.press("Ctrl+Shift+O")
    user.wait_to_see("“A&B” is empty")
    user.workspace.session.study.add_participant("P001")
    user.workspace.session.reread()
    user.settle()
    user.pick("Add", "A participant")
    user.type(MARKUP)
    user.click("OK")
    user.settle()
    table = user.page.tables["Participants"]
    assert cell(table, MARKUP, "Participant").text == MARKUP
    row = [row.cells[0].text for row in table.rows].index(MARKUP)
    assert "&lt;img" in table.model().index(row, 0).data(Qt.ItemDataRole.ToolTipRole)
    assert all(label.textFormat() == Qt.TextFormat.PlainText for label in user.window.findChildren(QLabel))

    plot = Plot()
    plot.reset(MARKUP, MARKUP)
    assert (
        plot.plotItem.titleLabel.item.toPlainText()
        == plot.getAxis("bottom").label.toPlainText().strip()
        == MARKUP
    )
    user.press("Ctrl+W")


@pytest.mark.parametrize("section", Settings.model_fields)
def test_a_settings_form_gives_back_what_it_was_given(desk, section):
    chosen = (
        Settings()
        .changed("imports", markers={"L.Knee": "left_knee"}, rate_hz=29.97)
        .changed("video", rotate_deg=90)
    )
    assert SectionForm(getattr(chosen, section)).read() == getattr(chosen, section)


def test_a_table_keeps_its_selection_and_open_editor_when_it_is_refilled(user):
    table = Table("People")
    rows = [Row(age, [Cell(str(age), age, editable=True)]) for age in (9, 80, 10)]
    table.show_rows(["Age"], rows)
    table.show()
    table.select_key(10)
    table.horizontalHeader().sectionClicked.emit(0)
    assert ([row.key for row in table.rows], table.selected_keys()) == ([9, 10, 80], [10])
    table.edit(table.currentIndex())
    table.show_rows(["Age"], rows[1:])
    assert len(table.rows) == 3
    table.closeEditor(table.indexWidget(table.currentIndex()), table.itemDelegate().EndEditHint.NoHint)
    assert ([row.key for row in table.rows], table.selected_keys()) == ([10, 80], [10])
    table.close()


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (None, "–"),
        (float("nan"), "–"),
        (-0.0, "0"),
        (28.0, "28"),
        (-1.2, "−1.20"),
        (99.96, "100"),
        (1234.5, "1234"),
    ],
)
def test_numbers_have_three_digits_and_unknown_is_never_zero(value, text):
    assert number_text(value) == text


def test_messages_name_the_windows_controls():
    worded = in_window_terms(f"a--rate.mp4 is slow. Give {Remedy.CAPTURE_FPS}.")
    assert worded == "a--rate.mp4 is slow. Give “Filming rate” in Video options."


def test_an_axis_never_rescales_its_numbers(desk):
    plot = Plot()
    for _ in range(2):
        plot.reset("", "Time (s)", "Share")
        plot.line([0, 0.4], [0, 0.002], "black")
        plot.grab()
    assert [plot.getAxis(side).autoSIPrefixScale for side in ("bottom", "left")] == [1, 1]
