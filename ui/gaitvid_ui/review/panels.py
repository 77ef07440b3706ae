"""The lists beside the video: how good the recording is, and what the user has corrected."""

from PySide6.QtWidgets import QFormLayout, QWidget

from gaitvid.frontend import Quality
from gaitvid_ui.recording import commands
from gaitvid_ui.recording.document import Document
from gaitvid_ui.review.wording import Entry, entries, span_text
from gaitvid_ui.widgets.basics import STRETCH, button, column, label, panel, row, scrolling
from gaitvid_ui.widgets.notices import Banner
from gaitvid_ui.widgets.page import LazyView
from gaitvid_ui.widgets.table import Table
from gaitvid_ui.widgets.table_model import Cell, Row
from gaitvid_ui.widgets.values import VERDICT_TONES

_FIGURES = {
    "frame_rate_hz": ("Frame rate", "{:.0f} frames/s"),
    "tracked_share": ("Frames tracked", "{:.0%}"),
    "swapped_share": ("Frames with legs swapped back", "{:.0%}"),
    "filled_share": ("Points interpolated", "{:.1%}"),
    "angle_noise_deg": ("Jitter of the angles", "{:.1f}°"),
    "subject_height_px": ("Height of the person", "{:.0f} pixels"),
    "view_angle_deg": ("Angle away from a side view", "{:.0f}°"),
    "feet_cut_share": ("Frames with the feet cut off", "{:.0%}"),
}


class QualityPanel(LazyView):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._area = scrolling(QWidget())
        self.setLayout(column(self._area))
        document.changed.connect(self.invalidate)

    def refresh(self) -> None:
        analysis = self._document.analysis
        parts = _describe(analysis.quality) if analysis else [label("There is no result to judge.", "muted")]
        self._area.setWidget(panel(column(*parts, STRETCH)))


def _describe(quality: Quality) -> list[QWidget]:
    parts: list[QWidget] = []
    for remark in quality.gravest_first:
        banner = Banner()
        banner.tell(remark.message, "" if remark.verdict == "good" else VERDICT_TONES[remark.verdict])
        parts.append(banner)
    figures = QFormLayout(horizontalSpacing=24)
    figures.setContentsMargins(0, 4, 0, 4)
    for name, value in quality.figures.items():
        title, form = _FIGURES.get(name, (name.replace("_", " ").capitalize(), "{:.3g}"))
        figures.addRow(label(title, "muted"), label(form.format(value)))
    notes = [label(text, "muted", wrap=True) for text in quality.corrections]
    return [*(parts or [label("No problem was found with this recording.")]), panel(figures), *notes]


class CorrectionList(LazyView):
    """Every stored correction, also those of earlier days, which Undo no longer reaches."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.table = Table("Corrections", sortable=False)
        self.table.picked.connect(self._go_to)
        self._note = label(role="muted", wrap=True)
        self.remove = button("Remove", self._remove)
        self.setLayout(column((self.table, 1), row((self._note, 1), self.remove)))
        document.changed.connect(self.invalidate)
        document.edited.connect(self.invalidate)

    def refresh(self) -> None:
        listed = entries(self._document.edits)
        rows = [
            Row(item, [Cell(item.text), Cell(span_text(item.span) if item.span else "throughout")])
            for item in listed
        ]
        self.table.show_rows(["Correction", "Time"], rows)
        self._note.setText(
            "Corrections are saved at once. The tracked points stay as they were."
            if listed
            else (
                "None yet. Drag a point, or select a range on the timeline and use the tools above the video."
            )
        )
        self.remove.setEnabled(self.table.current_key is not None)

    def _go_to(self, entry: Entry) -> None:
        self.remove.setEnabled(True)
        if entry.span:
            self._document.playhead.show(entry.span)

    def _remove(self) -> None:
        if entry := self.table.current_key:
            edits = commands.withdraw(self._document.edits, entry.field, entry.index)
            self._document.apply("remove correction", edits)
