"""The gait view: mean cycles, the spatiotemporal table and the single strides."""

from gaitvid.frontend import SIDES, FeatureValue, Span, Stride, Walk
from gaitvid.frontend import SPECS as GAIT_SPECS
from gaitvid.frontend.drawing import KEY_FEATURES
from gaitvid_ui.gait.cycles import CyclePlots
from gaitvid_ui.recording.page import RecordingPage
from gaitvid_ui.shell.opener import Opener
from gaitvid_ui.shell.workspace import Workspace
from gaitvid_ui.widgets.basics import button, card, column, label, row, split
from gaitvid_ui.widgets.table import Table
from gaitvid_ui.widgets.table_model import Cell, Row
from gaitvid_ui.widgets.values import caveats, feature_cell, number_cell, spec_of

_PARAMETER_HEADERS = ("Parameter", "Both", "Left", "Right", "Unit", "Note")
_STRIDE_HEADERS = ("Side", "Start (s)", "Time (s)", "Length (m)", "Leg", "Used")


class GaitView(RecordingPage):
    def __init__(self, workspace: Workspace, opener: Opener) -> None:
        super().__init__(workspace, opener, "gait", needs_result=True)
        self.cycles = CyclePlots()
        self.parameters, self.strides = Table("Gait parameters", sortable=False), Table("Strides")
        self._meaning = label("Select a parameter to see what it means.", "small", wrap=True)
        self.show_stride = button("Go to its frames", lambda: self._go_to(self.strides.current_key))
        self.show_stride.setProperty("role", "small")
        self._cycles_card = card(self.cycles, margin=10)
        self._strides_card = card(
            row(label("Strides", "heading"), None, self.show_stride), self.strides, margin=10
        )
        parameters = card(label("Parameters", "heading"), (self.parameters, 1), self._meaning, margin=10)
        self.set_body(column((self._cycles_card, 1), (split((parameters, 3), (self._strides_card, 2)), 1)))
        self.parameters.picked.connect(lambda name: self._meaning.setText(spec_of(name).meaning))
        self.strides.picked.connect(self._select)
        self.strides.opened.connect(self._go_to)
        self.cycles.stride_clicked.connect(self._go_to)

    def show_recording(self) -> None:
        analysis, walk = self.results.analysis, self.results.walk
        assert analysis is not None
        rows = parameter_rows(analysis.values)
        if not rows:
            self.show_notice(
                "This record has no walking",
                "Its measures are in the Dynamics view.",
                self.leads_to("Dynamics"),
            )
        self.parameters.show_rows(_PARAMETER_HEADERS, rows)
        self._cycles_card.setVisible(self.results.has_angles)
        self._strides_card.setVisible(walk is not None)
        if walk:
            self.strides.show_rows(_STRIDE_HEADERS, [_stride_row(walk, stride) for stride in walk.strides])
            self._select(self.strides.current_key)

    def _select(self, stride: Stride | None) -> None:
        self.show_stride.setEnabled(stride is not None)
        if walk := self.results.walk:
            self.cycles.show_walk(walk, stride)

    def _go_to(self, stride: Stride) -> None:
        self.strides.select_key(stride)
        span, walk = Span(start_s=stride.start_s, end_s=stride.end_s), self.results.walk
        if walk and (other := self.results.elsewhere(walk.pass_of(stride))) is not None:
            self.workspace.open_clip(other, at=span)
        else:
            self.document.playhead.show(span)
            self.workspace.show_page("Review")


def parameter_rows(values: dict[str, FeatureValue]) -> list[Row]:
    """A row for each parameter, with its sides beside each other; the key parameters come first."""
    order = dict.fromkeys([*KEY_FEATURES, *(spec.name for spec in GAIT_SPECS)])
    stems = dict.fromkeys(
        name.removeprefix("left_").removeprefix("right_") for name in order if name in values
    )
    return [_parameter_row([stem, *(f"{side}_{stem}" for side in SIDES)], values) for stem in stems]


def _parameter_row(names: list[str], values: dict[str, FeatureValue]) -> Row:
    spec = spec_of(next(name for name in names if name in values))
    title = spec.label.removeprefix("Left ").removeprefix("Right ")
    numbers = [feature_cell(name, values[name]) if name in values else Cell() for name in names]
    note = " ".join(dict.fromkeys(caveats(name, values[name]) for name in names if name in values)).strip()
    name_cell = Cell(title[0].upper() + title[1:], tip=spec.meaning)
    return Row(spec.name, [name_cell, *numbers, Cell(spec.unit, tone="muted"), Cell(note, tone="muted")])


def _stride_row(walk: Walk, stride: Stride) -> Row:
    length_m = (
        stride.stride_length * walk.leg_length_m if stride.stride_length and walk.leg_length_m else None
    )
    times = [Cell(f"{value:.2f}", value) for value in (stride.start_s, stride.stride_time_s)]
    used = Cell("yes") if stride.used else Cell(f"no: {stride.exclusion}", tone="warning")
    return Row(
        stride, [Cell(stride.side), *times, number_cell(length_m, unit="m"), Cell(stride.leg or ""), used]
    )
