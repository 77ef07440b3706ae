"""Undo and redo. Edits are immutable, so the history is a list of them."""

from gaitvid.frontend import Edits


class History:
    def __init__(self, edits: Edits) -> None:
        self._states = [("", edits)]
        self._position = 0

    @property
    def edits(self) -> Edits:
        return self._states[self._position][1]

    @property
    def undoable(self) -> str | None:
        """The name of the step that `undo` takes back."""
        return self._states[self._position][0] if self._position else None

    @property
    def redoable(self) -> str | None:
        return self._states[self._position + 1][0] if self._position + 1 < len(self._states) else None

    def push(self, name: str, edits: Edits) -> None:
        self._position += 1
        self._states[self._position :] = [(name, edits)]

    def undo(self) -> None:
        self._position = max(self._position - 1, 0)

    def redo(self) -> None:
        self._position = min(self._position + 1, len(self._states) - 1)
