"""The lists beside the video: how good the recording is, and what the user has corrected."""

from PySide6.QtWidgets import QFormLayout, QWidget

from gaitvid.frontend import Analysis, Correction, corrections
from gaitvid.frontend.drawing import quality_figures, tracking_facts
from gaitvid_ui.recording import commands
from gaitvid_ui.recording.document import Document
from gaitvid_ui.widgets.basics import STRETCH, button, column, label, panel, row, scrolling
from gaitvid_ui.widgets.glossary import in_window_terms
from gaitvid_ui.widgets.notices import Banner
from gaitvid_ui.widgets.page import LazyView
from gaitvid_ui.widgets.table import Table
from gaitvid_ui.widgets.table_model import Cell, Row
from gaitvid_ui.widgets.values import VERDICT_TONES


class QualityPanel(LazyView):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._area = scrolling(QWidget())
        self.setLayout(column(self._area))
        document.changed.connect(self.invalidate)

    def refresh(self) -> None:
        analysis = self._document.analysis
        parts = _describe(analysis) if analysis else [label("There is no result to judge.", "muted")]
        self._area.setWidget(panel(column(*parts, STRETCH)))


def _describe(analysis: Analysis) -> list[QWidget]:
    quality = analysis.quality
    parts: list[QWidget] = []
    for remark in quality.gravest_first:
        banner = Banner()
        banner.tell(remark.message, "" if remark.verdict == "good" else VERDICT_TONES[remark.verdict])
        parts.append(banner)
    figures = QFormLayout(horizontalSpacing=24)
    figures.setContentsMargins(0, 4, 0, 4)
    for title, text in [*tracking_facts(analysis), *quality_figures(quality)]:
        figures.addRow(label(title, "muted"), label(text, wrap=True))
    usable = label(in_window_terms(analysis.usable_line), "heading", wrap=True)
    notes = [label(text, "muted", wrap=True) for text in quality.corrections]
    return [usable, *(parts or [label("No problem was found with this recording.")]), panel(figures), *notes]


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
        listed = corrections(self._document.edits)
        rows = [Row(item, [Cell(item.text), Cell(item.when)]) for item in listed]
        self.table.show_rows(["Correction", "Time"], rows)
        self._note.setText(
            "Corrections are saved at once. The tracked points stay as they were."
            if listed
            else (
                "None yet. Drag a point, or select a range on the timeline and use the tools above the video."
            )
        )
        self.remove.setEnabled(self.table.current_key is not None)

    def _go_to(self, entry: Correction) -> None:
        self.remove.setEnabled(True)
        if entry.span:
            self._document.playhead.show(entry.span)

    def _remove(self) -> None:
        if entry := self.table.current_key:
            edits = commands.withdraw(self._document.edits, entry)
            self._document.apply("remove correction", edits)
