"""Saving tables, and marking whatever is saved from simulated data."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

TABLE_KINDS = {".csv": "CSV table", ".xlsx": "Excel workbook"}


def mark_simulated(view: QWidget, simulated: bool) -> None:
    """Whatever is saved from inside `view` says so when it shows simulated data."""
    view.setProperty("simulated", simulated)


def shows_simulated(widget: QObject | None) -> bool:
    return widget is not None and (bool(widget.property("simulated")) or shows_simulated(widget.parent()))


def save_table(columns: dict[str, list[Any]], path: Path, simulated: bool) -> None:
    import pandas as pd

    from gaitvid.frontend.jobs import write_csv, write_workbook

    frame = pd.DataFrame(columns)
    if simulated:
        frame["simulated"] = "yes"
    if path.suffix.lower() == ".xlsx":
        write_workbook({"Table": frame}, path)
    else:
        write_csv(frame, path)
