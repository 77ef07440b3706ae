"""The gait view: mean cycles, the spatiotemporal table and the single strides."""

from dataclasses import replace

from gaitvid.frontend import SIDES, Analysis, Span, Stride, Walk
from gaitvid.frontend import SPECS as GAIT_SPECS
from gaitvid.frontend.drawing import (
    SCORE_MEANING,
    KeyRow,
    KeyValue,
    far_leg_line,
    judged_row,
    key_rows,
    method_of,
    reference_note,
    score_rows,
    side_and_stem,
    stands_out,
)
from gaitvid_ui.gait.cycles import CyclePlots
from gaitvid_ui.gait.notes import NotesBar
from gaitvid_ui.gait.ranges import RangeBars
from gaitvid_ui.recording.page import RecordingPage
from gaitvid_ui.shell.opener import Opener
from gaitvid_ui.shell.workspace import Workspace
from gaitvid_ui.widgets.basics import ElidedLabel, button, card, column, label, row, split, tooltip
from gaitvid_ui.widgets.glossary import in_window_terms
from gaitvid_ui.widgets.table import Table
from gaitvid_ui.widgets.table_model import Cell, Row
from gaitvid_ui.widgets.values import caveats, feature_cell, number_cell, spec_of

_PARAMETER_HEADERS = ("Parameter", "Both", "Left", "Right", "Unit", "On its range", "Healthy", "Note")
_STRIDE_HEADERS = ("Side", "Start (s)", "Time (s)", "Length (m)", "Leg", "Used")


class GaitView(RecordingPage):
    def __init__(self, workspace: Workspace, opener: Opener) -> None:
        super().__init__(workspace, opener, "gait", needs_result=True)
        self.cycles = CyclePlots()
        self.parameters, self.strides = Table("Gait parameters", sortable=False), Table("Strides")
        self._meaning = label(role="small", wrap=True)
        self.show_stride = button("Go to its frames", lambda: self._go_to(self.strides.current_key))
        self.show_stride.setProperty("role", "small")
        self._cycles_card = card(self.cycles, margin=10)
        self._strides_card = card(
            row(label("Strides", "heading"), None, self.show_stride), self.strides, margin=10
        )
        self.parameters.widest_column = 150
        self._bars = RangeBars(self.parameters)
        self.parameters.setItemDelegateForColumn(_PARAMETER_HEADERS.index("On its range"), self._bars)
        self.summary, self.notes = label(wrap=True), NotesBar(workspace, self.invalidate)
        self._usable = ElidedLabel(role="muted")
        parameters = card((self.parameters, 1), self._meaning, margin=10)
        top = card(self.summary, self._usable, self.notes, margin=8, spacing=4)
        tables = split((parameters, 64), (self._strides_card, 36))
        self.set_body(column(top, (self._cycles_card, 5), (tables, 6), spacing=6))
        self.parameters.picked.connect(self._explain)
        self.strides.picked.connect(self._select)
        self.strides.opened.connect(self._go_to)
        self.cycles.stride_clicked.connect(self._go_to)

    def show_recording(self) -> None:
        analysis, walk = self.results.analysis, self.results.walk
        assert analysis is not None
        age = self.workspace.notes.age
        rows = parameter_rows(analysis, age)
        self._bars.rows = {row.stem: row for row in rows}
        self.summary.setText(" ".join([*stands_out(analysis, age), far_leg_line(analysis)]).strip())
        self._usable.setText(in_window_terms(analysis.usable_line))
        self._usable.setToolTip(tooltip(self._usable.text()))
        self.notes.refresh()
        self._meaning.setText(reference_note(method_of(analysis), age))
        if not rows:
            self.show_notice(
                "This record has no walking",
                "Its measures are in the Dynamics view.",
                self.leads_to("Dynamics"),
            )
        self.parameters.show_rows(_PARAMETER_HEADERS, [_parameter_row(row) for row in rows])
        self._cycles_card.setVisible(self.results.has_angles)
        self._strides_card.setVisible(walk is not None)
        if walk:
            self.strides.show_rows(_STRIDE_HEADERS, [_stride_row(walk, stride) for stride in walk.strides])
            self._select(self.strides.current_key)

    def _select(self, stride: Stride | None) -> None:
        self.show_stride.setEnabled(stride is not None)
        if analysis := self.results.analysis:
            self.cycles.show_analysis(analysis, stride)

    def _explain(self, stem: str) -> None:
        key = self._bars.rows[stem]
        notes = dict.fromkeys(caveats(value.name, value.item) for value in key.values)
        self._meaning.setText(" ".join([_meaning(key), *notes]).strip())

    def _go_to(self, stride: Stride) -> None:
        self.strides.select_key(stride)
        span, walk = Span(start_s=stride.start_s, end_s=stride.end_s), self.results.walk
        if walk and (other := self.results.elsewhere(walk.pass_of(stride))) is not None:
            self.workspace.open_clip(other, at=span)
        else:
            self.document.playhead.show(span)
            self.workspace.show_page("Review")


def parameter_rows(analysis: Analysis, age: float | None) -> list[KeyRow]:
    """The report's rows first, then every other parameter that has a value or could have had one."""
    first = [*key_rows(analysis, age), *score_rows(analysis, age)]
    stems = dict.fromkeys(side_and_stem(spec.name)[1] for spec in GAIT_SPECS if spec.name in analysis.values)
    shown = {row.stem for row in first}
    return [*first, *(judged_row(analysis, stem, age) for stem in stems if stem not in shown)]


def _meaning(key: KeyRow) -> str:
    return spec_of(key.values[0].name).meaning or SCORE_MEANING


def _parameter_row(key: KeyRow) -> Row:
    cells = {value.side: _value_cell(value, key.unit) for value in key.values}
    note = " ".join(dict.fromkeys(caveats(value.name, value.item) for value in key.values)).strip()
    return Row(
        key.stem,
        [
            Cell(key.label, tip=_meaning(key)),
            *(cells.get(side, Cell()) for side in (None, *SIDES)),
            Cell(key.unit, tone="muted"),
            Cell(),
            Cell(key.range_text, tone="muted"),
            Cell(note, tone="muted"),
        ],
    )


def _value_cell(value: KeyValue, unit: str) -> Cell:
    cell = feature_cell(value.name, value.item, unit)
    return replace(cell, text=value.mark + cell.text, tone="bad") if value.mark else cell


def _stride_row(walk: Walk, stride: Stride) -> Row:
    length_m = (
        stride.stride_length * walk.leg_length_m if stride.stride_length and walk.leg_length_m else None
    )
    times = [Cell(f"{value:.2f}", value) for value in (stride.start_s, stride.stride_time_s)]
    used = Cell("yes") if stride.used else Cell(f"no: {stride.exclusion}", tone="warning")
    return Row(
        stride, [Cell(stride.side), *times, number_cell(length_m, unit="m"), Cell(stride.leg or ""), used]
    )
