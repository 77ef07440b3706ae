"""The correction toolbar: it turns clicks into edit commands."""

from collections.abc import Callable
from functools import partial
from typing import Any, get_args

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QLineEdit, QMenu, QWidget

from gaitvid.frontend import SIDES, Edits, Event, EventKind, Point, event_name, for_person, height_in_metres
from gaitvid_ui.recording import commands
from gaitvid_ui.recording.document import Document
from gaitvid_ui.review.canvas import Canvas, Mode
from gaitvid_ui.review.skeleton import LIMB_POINTS, point_name
from gaitvid_ui.review.timeline import Timeline
from gaitvid_ui.widgets import dialogs
from gaitvid_ui.widgets.basics import STRETCH, action, menu_button, row, tool
from gaitvid_ui.widgets.typed import parse_number


class Corrections(QWidget):
    """A correction of a range applies to the timeline's selection, or else to the present frame."""

    def __init__(
        self, document: Document, canvas: Canvas, timeline: Timeline, history: list[QAction]
    ) -> None:
        super().__init__()
        self._document, self._canvas, self._timeline = document, canvas, timeline
        self._playhead = document.playhead
        self.person = self._mode_action("Choose person", "person", "person", "P")
        self.distance = self._mode_action("Mark a known distance", "distance", "ruler")
        self.swap = action(
            self, "Swap legs", self._swap, "S", "swap", "Swap the legs in the range or this frame"
        )
        self.exclude = action(self, "Exclude", self._exclude, "X", "exclude", "Leave the selected range out")
        self.wrong = action(self, "Mark the selected point as wrong", self._mark_wrong, "W", "wrong")
        self.delete = action(self, "Delete the selected event", self._delete_event, "Del")
        self.stature = action(self, "Set the person’s height…", self._ask_height, picture="height")
        action(self, "Cancel", self._escape, "Esc")
        self.points = menu_button("Points", "wrong", [self.wrong])
        self._add_point_menus(self.points.menu())
        self.events = menu_button("Events", "event", [*self._event_actions(), self.delete])
        self.scale = menu_button("Scale", "ruler", [self.stature, self.distance])
        tools = (tool(self.person), tool(self.swap), self.points, self.events, tool(self.exclude), self.scale)
        self.setLayout(row(*tools, STRETCH, *(tool(step, text=False) for step in history), spacing=4))
        self._connect()

    def _connect(self) -> None:
        canvas, timeline = self._canvas, self._timeline
        canvas.point_moved.connect(self._move_point)
        canvas.person_clicked.connect(self._follow)
        canvas.distance_marked.connect(self._ask_distance)
        timeline.event_moved.connect(self._move_event)
        for signal in (canvas.mode_changed, timeline.event_selected, self._playhead.selection_changed):
            signal.connect(self._refresh)
        for widget, menu in ((canvas, self.points.menu()), (timeline, self.events.menu())):
            widget.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
            widget.customContextMenuRequested.connect(partial(self._pop_up, widget, menu))
        self._refresh()

    def _pop_up(self, widget: QWidget, menu: QMenu, position: Any) -> None:
        if self.isVisible():
            menu.popup(widget.mapToGlobal(position))

    def _refresh(self) -> None:
        self.person.setChecked(self._canvas.mode == "person")
        self.distance.setChecked(self._canvas.mode == "distance")
        self.exclude.setEnabled(self._playhead.selection is not None)
        self.delete.setEnabled(self._timeline.selected_event is not None)

    def _mode_action(self, text: str, mode: Mode, picture: str, key: str = "") -> QAction:
        def switch() -> None:
            self._playhead.pause()
            self._canvas.set_mode("points" if self._canvas.mode == mode else mode)

        result = action(self, text, switch, key, picture)
        result.setCheckable(True)
        return result

    def _add_point_menus(self, menu: QMenu) -> None:
        for title, react in (("Mark as wrong", self._mark_wrong), ("Place by clicking", self._place)):
            choices = menu.addMenu(title)
            for point in LIMB_POINTS:
                choices.addAction(point_name(point).capitalize()).triggered.connect(
                    lambda _=False, react=react, point=point: react(point)
                )

    def _event_actions(self) -> list[QAction]:
        kinds = [Event(0, side, kind) for side in SIDES for kind in get_args(EventKind)]
        return [
            action(self, f"Add a {event_name(kind)} here", partial(self._add_event, kind), str(key))
            for key, kind in enumerate(kinds, start=1)
        ]

    def _apply(self, name: str, command: Callable[..., Edits], *arguments: Any) -> None:
        self._document.apply(name, command(self._document.edits, *arguments))

    def _escape(self) -> None:
        self._canvas.selected_point = None
        self._canvas.set_mode()
        self._timeline.select_event(None)
        self._playhead.clear_selection()

    def _follow(self, time_s: float, place: QPointF) -> None:
        from gaitvid.frontend.drawing import person_at

        tracking, repaired = self._document.tracking, self._document.outcome.repaired
        person = person_at(tracking, time_s, place.x(), place.y()) if tracking else None
        if person is None:
            self._canvas.set_mode("person")
        elif repaired is None or person != repaired.person:
            self._apply("choose person", for_person, person)

    def _swap(self) -> None:
        self._apply("swap legs", commands.swap_legs, self._playhead.span)

    def _exclude(self) -> None:
        self._apply("exclude range", commands.exclude, self._playhead.span)
        self._playhead.clear_selection()

    def _move_point(self, point: Point, time_s: float, place: QPointF) -> None:
        self._apply(f"move {point_name(point)}", commands.move_point, point, time_s, place.x(), place.y())

    def _place(self, point: Point) -> None:
        self._playhead.pause()
        self._canvas.selected_point = point
        self._canvas.set_mode("place")

    def _mark_wrong(self, point: Point | None = None) -> None:
        if (point := point or self._canvas.selected_point) is None:
            dialogs.warn(self, "Click a point of the skeleton first, then mark it as wrong.")
        else:
            self._apply(f"mark {point_name(point)} as wrong", commands.mark_wrong, point, self._playhead.span)

    def _add_event(self, like: Event) -> None:
        time_s = self._playhead.time_s
        if self._within_a_pass(time_s):
            self._apply(f"add {event_name(like)}", commands.add_event, Event(time_s, like.side, like.kind))

    def _move_event(self, event: Event, time_s: float) -> None:
        if self._within_a_pass(time_s):
            self._apply(f"move {event_name(event)}", commands.move_event, event, time_s)

    def _within_a_pass(self, time_s: float) -> bool:
        walk = self._document.walk
        if walk and any(pass_.time_s[0] <= time_s <= pass_.time_s[-1] for pass_ in walk.passes):
            return True
        dialogs.warn(self, "Events count only within a pass of straight walking. Choose a frame inside one.")
        return False

    def _delete_event(self) -> None:
        if event := self._timeline.selected_event:
            self._apply(f"delete {event_name(event)}", commands.delete_event, event)

    def _ask_height(self) -> None:
        inputs = self._document.inputs
        known = self._document.edits.height_m or (inputs.height_m if inputs else None)
        field = QLineEdit(f"{known:g}" if known else "", placeholderText="1.72")

        def accept() -> None:
            height_m = height_in_metres(field.text()) if field.text().strip() else None
            self._apply("set height", commands.set_height, height_m)

        text = "The height gives step length, stride length and speed in metres."
        field.selectAll()
        dialogs.FormDialog(self, "Height", text, {"Height (m or cm)": field}, accept).open()

    def _ask_distance(self, start: QPointF, end: QPointF) -> None:
        if start == end:
            return
        field = QLineEdit(placeholderText="4.0")

        def accept() -> None:
            self._apply(
                "mark distance",
                commands.set_distance,
                start.toTuple(),
                end.toTuple(),
                parse_number(field.text()),
            )

        text = "How far apart are the two points that you marked on the floor?"
        dialogs.FormDialog(self, "Known distance", text, {"Distance (m)": field}, accept).open()
