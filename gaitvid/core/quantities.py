"""Numbers as people read and type them: one rule for rounding, and one for a person's height."""

import math
import re

from gaitvid.core.errors import UsageError

UNKNOWN = "–"
MIN_HEIGHT_M, MAX_HEIGHT_M = 0.5, 2.5

# No finer than the measurement supports. Other units get three significant digits.
_DECIMALS = {"°": 1, "%": 1, "s": 2, "m": 2, "m/s": 2, "steps/min": 0}
_HEIGHT_UNITS_M = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254}
_SPELLINGS = {"m": "met(er|re)s?", "cm": "centimet(er|re)s?", "mm": "millimet(er|re)s?", "in": 'inch(es)?|"'}
# A bare height from 2.5 to 90 may be in feet, inches or centimetres.
_SURELY = {"m": (MIN_HEIGHT_M, MAX_HEIGHT_M), "cm": (90, 250), "mm": (900, 2500)}
_FEET = re.compile(r"(\d)\s*(?:['’′´]|ft)\s*(\d{1,2}(?:\.\d+)?)?\s*(?:[\"”″]|['’′´]{2}|in)?", re.ASCII)  # noqa: RUF001
_METRE_BETWEEN = re.compile(r"([012])\s*m\s*(\d\d)\s*(?:cm)?", re.ASCII)
_WITH_UNIT = re.compile(r'\+?(\d+[.,]?\d*|[.,]\d+)\s*([a-z]*|")', re.ASCII)


def rounded(value: float | None, unit: str = "") -> str:
    """A measured value as the terminal, the window and the reports show it. `unit` is the catalogue's.

    >>> rounded(112.6, "steps/min"), rounded(1.2349, "m/s"), rounded(0.04321, "s"), rounded(2.3456)
    ('113', '1.23', '0.043', '2.35')
    """
    if value is None or not math.isfinite(value):
        return UNKNOWN
    if not unit and float(value).is_integer():
        return with_decimals(value, 0)
    small = abs(value) < 0.1
    if unit in _DECIMALS and not (small and unit in ("s", "m")):
        return with_decimals(value, _DECIMALS[unit])
    return significant(value, 2 if small else 3)


def with_unit(value: float | None, unit: str) -> str:
    """`rounded`, followed by the unit: 1.23 m/s, 58.1°."""
    shown = rounded(value, unit)
    return shown if shown == UNKNOWN else f"{shown}{'' if unit == '°' else ' '}{unit}".rstrip()


def significant(value: float | None, digits: int = 3) -> str:
    """About `digits` significant digits, never cutting into the whole part."""
    if value is None or not math.isfinite(value):
        return UNKNOWN
    if value and not 1e-4 <= abs(value) < 1e7:
        return f"{value:.{digits - 1}e}".replace("-", "−")
    power = int(f"{value:.{digits - 1}e}".partition("e")[2])  # After rounding: 99.96 is 100, not 100.0.
    decimals = max(0, digits - 1 - power) if value else 0
    return with_decimals(value, min(decimals, digits + 2))


def with_decimals(value: float | None, decimals: int) -> str:
    if value is None or not math.isfinite(value):
        return UNKNOWN
    return f"{value:z.{decimals}f}".replace("-", "−")


def height_in_metres(height: float | str, unit: str | None = None) -> float:
    """A person's height in the unit that it names, else in `unit`, else in the only unit that fits.

    >>> [height_in_metres(height) for height in (1.72, 172, "1,72", "1m72", "5'8")]
    [1.72, 1.72, 1.72, 1.72, 1.7272]
    """
    if not isinstance(height, str) and unit is None and MIN_HEIGHT_M <= height <= MAX_HEIGHT_M:
        return float(height)
    text = height.strip() if isinstance(height, str) else f"{height:g}"
    plain = text.lower()
    if feet := _FEET.fullmatch(plain):
        plain = f"{int(feet[1]) * 12 + float(feet[2] or 0)} in"
    elif between := _METRE_BETWEEN.fullmatch(plain):
        plain = f"{between[1]}.{between[2]} m"
    if found := _WITH_UNIT.fullmatch(plain):
        number, named = float(found[1].replace(",", ".")), found[2]
        units = [
            name for name, spelt in _SPELLINGS.items() if re.fullmatch(f"{name}|{spelt}", named or unit or "")
        ]
        if not named and unit != "in":
            units += [name for name, (low, high) in _SURELY.items() if low <= number <= high]
        for candidate in units:
            if MIN_HEIGHT_M <= (metres := round(number * _HEIGHT_UNITS_M[candidate], 4)) <= MAX_HEIGHT_M:
                return metres
    raise UsageError(f"{text!r} is not clearly a person's height. Write it as 1.72, 172 cm or 68 in.")
