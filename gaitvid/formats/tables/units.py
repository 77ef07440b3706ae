"""Units as people write them in headers, and their sizes."""

import math
import re
import unicodedata

METRES = {"m": 1.0, "dm": 0.1, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048, "yd": 0.9144}
SECONDS = {"s": 1.0, "ms": 0.001, "us": 1e-6, "min": 60.0}
DEGREES = {"deg": 1.0, "rad": 180 / math.pi}
NEWTONS = {"n": 1.0, "kn": 1000.0}

_SPELLINGS = {
    "m": "meter meters metre metres",
    "cm": "centimeter centimeters centimetre centimetres",
    "mm": "millimeter millimeters millimetre millimetres",
    "in": "inch inches",
    "s": "sec secs second seconds",
    "ms": "msec millisecond milliseconds",
    "us": "µs μs",
    "deg": "° º degs degree degrees",
    "rad": "radian radians",
    "n": "newton newtons",
    "px": "pixel pixels",
    "years": "y yr yrs year",
}
_STANDARD = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_OTHERS = {"%", "kg", "g", "lb", "hz", "nm", "px", "years", "days", "steps", "bits", "count", "unit", "units"}
_KNOWN = {*METRES, *SECONDS, *DEGREES, *NEWTONS, *_OTHERS, "1", "score", "points", "h", "percent"}


def standard_unit(text: str) -> str:
    """One spelling for each unit: `[Degrees]` and `°` both give `deg`."""
    bare = unicodedata.normalize("NFKC", text.replace("º", "°")).strip().strip("()[]. ").lower()
    return _STANDARD.get(bare, bare)


def is_unit(text: str) -> bool:
    text = text.strip()
    if text[:1] + text[-1:] in ("()", "[]"):
        return True
    return all(standard_unit(part) in _KNOWN for part in re.split(r"/| per ", text.rstrip("²^2") or "?"))


def split_unit(name: str) -> tuple[str, str | None]:
    """A column's name and the unit at its end, as in `time_s`, `Time (ms)` or `COPx[cm]`."""
    if bracketed := re.fullmatch(r"(.+?)[\s_]*[(\[]([^()\[\]]+)[)\]]", name.strip()):
        unit = standard_unit(bracketed[2])
        if unit in _KNOWN:
            return bracketed[1], unit
    if (suffixed := re.fullmatch(r"(.+)(?<![\s_]per)[\s_]([^\s_\d]+)", name.strip())) and standard_unit(
        suffixed[2]
    ) in _KNOWN:
        return suffixed[1], standard_unit(suffixed[2])
    return name, None


def units_conflict(first: str | None, second: str | None) -> bool:
    """Whether the two are different units of one quantity."""
    return first != second and any(first in sizes and second in sizes for sizes in (METRES, SECONDS, DEGREES))
