"""Results in the database. The numbers are kept apart from their details, so that tables load fast."""

import dataclasses
import json
import math
import zlib
from sqlite3 import Connection, Row
from typing import Any

import numpy as np

from gaitvid.analysis.results import Remark
from gaitvid.core.features import FeatureValue
from gaitvid.core.files import to_json
from gaitvid.core.types import Floats
from gaitvid.study.storage.database import insert
from gaitvid.study.storage.rows import Result

_NUMBER = np.dtype("<f8")


def save_result(connection: Connection, visit_id: int, basis: str, result: Result) -> None:
    names = json.dumps(list(result.values))
    connection.execute("INSERT OR IGNORE INTO feature_lists (names) VALUES (?)", (names,))
    feature_list = connection.execute("SELECT id FROM feature_lists WHERE names = ?", (names,)).fetchone()[0]
    numbers = [math.nan if item.value is None else item.value for item in result.values.values()]
    details = {
        "values": [_beside_the_number(item) for item in result.values.values()],
        "remarks": [dataclasses.asdict(remark) for remark in result.remarks],
        "settings": result.settings,
        "version": result.version,
    }
    connection.execute("DELETE FROM results WHERE visit_id = ?", (visit_id,))
    row = {
        "visit_id": visit_id,
        "basis": basis,
        "quality": result.quality,
        "feature_list": feature_list,
        "numbers": np.array(numbers, _NUMBER).tobytes(),
        "details": zlib.compress(to_json(details).encode("utf-8", "replace")),
        "spectra": _packed(result.spectra),
        "tracker": result.tracker,
        "usable": result.usable,
        "limited_by_tracking": ";".join(
            name for name, item in result.values.items() if item.tier == "limited"
        ),
    }
    insert(connection, "results", row)


def fetch_result(connection: Connection, visit_id: int) -> Row | None:
    """A result as it is stored. Decoding is slower, and need not keep others from writing."""
    query = "SELECT * FROM results JOIN feature_lists ON id = feature_list WHERE visit_id = ?"
    row: Row | None = connection.execute(query, (visit_id,)).fetchone()
    return row


def decode_result(row: Row) -> Result:
    details = json.loads(zlib.decompress(row["details"]))
    numbers = np.frombuffer(row["numbers"], _NUMBER).tolist()
    values = map(_feature_value, numbers, details["values"])
    return Result(
        values=dict(zip(json.loads(row["names"]), values, strict=True)),
        quality=row["quality"],
        remarks=tuple(Remark(**remark) for remark in details["remarks"]),
        settings=details["settings"],
        version=details["version"],
        spectra=_spectra(row["spectra"]),
        tracker=row["tracker"],
        usable=row["usable"],
    )


def load_numbers(connection: Connection, visit_ids: list[int]) -> tuple[list[str], Floats]:
    """The names of the features that any of the visits has, and a row of numbers for each visit."""
    place = {visit_id: row for row, visit_id in enumerate(visit_ids)}
    by_list: dict[int, list[tuple[int, bytes]]] = {}
    for visit_id, feature_list, blob in connection.execute(
        "SELECT visit_id, feature_list, numbers FROM results"
    ):
        if visit_id in place:
            by_list.setdefault(feature_list, []).append((place[visit_id], blob))
    lists = connection.execute("SELECT id, names FROM feature_lists ORDER BY id").fetchall()
    names_of = {list_id: json.loads(names) for list_id, names in lists if list_id in by_list}
    names = list(dict.fromkeys(name for listed in names_of.values() for name in listed))
    column = {name: index for index, name in enumerate(names)}
    numbers = np.full((len(visit_ids), len(names)), np.nan)
    for list_id, listed in names_of.items():
        rows, blobs = zip(*by_list[list_id], strict=True)
        block = np.frombuffer(b"".join(blobs), _NUMBER).reshape(len(rows), len(listed))
        numbers[np.ix_(rows, [column[name] for name in listed])] = block
    return names, numbers


def load_spectra(connection: Connection, visit_ids: list[int]) -> dict[str, Floats]:
    """Each kind of spectrum with a row for each visit; NaN where a visit has none."""
    stacked: dict[str, Floats] = {}
    for row, visit_id in enumerate(visit_ids):
        blob = connection.execute("SELECT spectra FROM results WHERE visit_id = ?", (visit_id,)).fetchone()[0]
        for name, spectrum in _spectra(blob).items():
            if name not in stacked:
                stacked[name] = np.full((len(visit_ids), len(spectrum)), np.nan)
            stacked[name][row] = spectrum
    return stacked


def _spectra(blob: bytes) -> dict[str, Floats]:
    header, _, content = blob.partition(b"\n")
    numbers, spectra = np.frombuffer(content, _NUMBER), {}
    for name, length in json.loads(header).items():
        spectra[name], numbers = numbers[:length], numbers[length:]
    return spectra


def _packed(spectra: dict[str, Floats]) -> bytes:
    """A line of JSON with each spectrum's length, then the numbers. NumPy's archives open too slowly."""
    header = json.dumps({name: len(spectrum) for name, spectrum in spectra.items()})
    return (
        header.encode()
        + b"\n"
        + b"".join(np.asarray(spectrum, _NUMBER).tobytes() for spectrum in spectra.values())
    )


def _beside_the_number(item: FeatureValue) -> dict[str, Any]:
    return {name: part for name, part in vars(item).items() if part is not None and name != "value"}


def _feature_value(number: float, details: dict[str, Any]) -> FeatureValue:
    if "interval" in details:
        details["interval"] = tuple(details["interval"])
    return FeatureValue(None if math.isnan(number) else number, **details)
