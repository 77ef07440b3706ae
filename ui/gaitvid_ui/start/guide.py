"""A short illustrated guide to filming."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QWidget

from gaitvid_ui.start.drawings import Sketch
from gaitvid_ui.widgets.basics import card, column, label

_ADVICE = {
    "side": (
        "Film from the side",
        "Place the camera at a right angle to the walkway, opposite its middle and 4 to 5 m away.",
    ),
    "level": (
        "Keep the camera still and level",
        "Use a tripod at hip height. Do not tilt, pan or zoom, and avoid the wide-angle lens.",
    ),
    "whole": (
        "Show the whole body",
        "Head and feet stay in the picture for the whole pass. A helper walks behind the person, never "
        "between them and the camera.",
    ),
    "light": (
        "Use good light and fitted clothes",
        "Knees and ankles must show: shorts are best. Avoid a window behind the person.",
    ),
    "passes": (
        "Walk back and forth for two minutes",
        "Both directions bring each leg near the camera. The measures of dynamics need 25 strides or more.",
    ),
    "same": (
        "Film every visit the same way",
        "Use the same camera, place and frame rate (30 frames/s or more) for everyone. Note the person’s "
        "height, for speed and step length.",
    ),
}
_COLUMNS = 3


class GuideView(QWidget):
    def __init__(self, *_: object) -> None:
        super().__init__()
        grid = QGridLayout()
        grid.setSpacing(12)
        for place, (name, (title, text)) in enumerate(_ADVICE.items()):
            advice = label(text, "muted", wrap=True)
            advice.setAlignment(Qt.AlignmentFlag.AlignTop)
            advice.setMinimumHeight(3 * self.fontMetrics().lineSpacing() + 4)
            heading = label(f"{place + 1}. {title}", "heading", wrap=True)
            grid.addWidget(card((Sketch(name), 1), heading, advice, margin=16), *divmod(place, _COLUMNS))
            grid.setColumnStretch(place % _COLUMNS, 1)
            grid.setRowStretch(place // _COLUMNS, 1)
        self.setLayout(column(label("How to film a walk", "title"), (grid, 1), margin=12))
