"""Keeping users' text from being taken for a formula or for "unknown", and getting it back."""

from gaitvid.formats.numbers import MISSING_TEXT

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "＝", "＋", "－", "＠")  # noqa: RUF001


def escape(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would calculate or a reader would drop."""
    return f"'{text}" if _needs_escape(text) else text


def unescape(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _needs_escape(cell[1:]) else cell


def _needs_escape(text: str) -> bool:
    bare = text.lstrip("' ")
    return bare.startswith(_FORMULA_STARTS) or (bool(bare) and bare.lower() in MISSING_TEXT)
