"""Numbers as people type them."""

import math

from gaitvid.frontend import UsageError


def parse_number(text: str) -> float | None:
    """A number with a decimal point or comma; None for an empty field."""
    if not text.strip():
        return None
    try:
        number = float(text.replace(",", ".").replace("−", "-"))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise UsageError(f"“{text}” is not a number. Type digits only, such as 1.5.")
    return number
