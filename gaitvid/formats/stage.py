"""Hoehn and Yahr stages as people write them."""

import re
import unicodedata

from gaitvid.core.errors import InputError
from gaitvid.formats.numbers import is_missing_number

STAGES = (0.0, 1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0, 4.5, 5.0)
"""The modified scale, with the further half steps that some raters give."""

_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4, "v": 5}
_LABEL = r"(?:(?:h ?[&/+]? ?y|hoehn\W*(?:and|und|y|et)?\W*yahr|stage|stadium|stade|estadio|grade)[\s:.=-]*)*"
_STAGE = re.compile(rf"{_LABEL}(\d|iv|v|i{{1,3}})(?:[.,](\d*)| ?(1⁄2|\b1/2))?")  # noqa: RUF001


def parse_stage(text: str | float | None) -> float | None:
    """The stage in `3`, `2,5`, `III` or `H&Y 2½`; None for an empty or "unknown" cell.

    Anything else, such as `2-3` or `7`, raises InputError.
    """
    cell = "" if text is None else str(text).strip()
    if is_missing_number(cell):
        return None
    if parts := _STAGE.fullmatch(unicodedata.normalize("NFKC", cell[:60]).lower()):
        whole, decimals, half = parts.groups()
        stage = float(f"{_ROMAN.get(whole, whole)}.{5 if half else decimals or 0}")
        if stage in STAGES:
            return stage
    raise InputError(
        f'"{cell[:40]}" is not a Hoehn and Yahr stage. Write one of 0 to 5, such as 2, 2.5 or III.'
    )
