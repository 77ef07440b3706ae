"""Runs of text that ReportLab cannot set itself.

It embeds TrueType outlines only (not Linux' and macOS' CJK fonts) and sets glyphs one by one from the left.
So each run is shaped by HarfBuzz and becomes one glyph of a tiny font. That glyph stands for the run's
first character; the others follow as blank glyphs, so that the text can still be searched and copied.
"""

import hashlib
from functools import cache
from io import BytesIO
from pathlib import Path
from typing import Any

import uharfbuzz as hb
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.cu2quPen import Cu2QuPen
from fontTools.pens.transformPen import TransformPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

# Small enough that the outline of a long word fits TrueType's 16-bit coordinates.
_UNITS_PER_EM = 500
_WIDEST = 32_000
_EMBEDDING_RESTRICTED = 2


def has_glyphs(path: Path, text: str) -> bool:
    font = _open(path)
    return font is not None and all(font.get_nominal_glyph(ord(char)) for char in text)


@cache
def shaped_markup(run: str, path: Path, right_to_left: bool) -> str:
    pen, width = _outline(run, _open(path))
    if width > _WIDEST:
        halves = run[: len(run) // 2], run[len(run) // 2 :]
        return "<br/>".join(shaped_markup(half, path, right_to_left) for half in halves)
    # PDF readers take characters in the order in which they appear from the left.
    stored = (run[::-1] if right_to_left else run).replace(" ", "\u00a0")
    stored = "".join(char if ord(char) <= 0xFFFF else "\ufffd" for char in stored)
    name = "run" + hashlib.sha256(f"{run}{path.name}".encode(errors="replace")).hexdigest()[:12]
    share = width // len(stored)
    markup = _in_own_font(name, stored[0], pen, width - share * (len(stored) - 1))
    return markup + (_in_own_font(f"{name}blank", stored[1:], TTGlyphPen(None), share) if stored[1:] else "")


@cache
def _open(path: Path) -> Any:
    """None for a file that cannot be read, has no outlines (colour emoji) or forbids embedding."""
    try:
        face = hb.Face(hb.Blob.from_file_path(path))
    except (hb.HarfBuzzError, UnicodeError):
        return None
    tables = set(face.table_tags)
    rights = int.from_bytes(face.reference_table("OS/2").data[8:10])
    if (
        not tables & {"glyf", "CFF ", "CFF2"}
        or tables & {"sbix", "CBDT"}
        or rights & 0xF == _EMBEDDING_RESTRICTED
    ):
        return None
    font = hb.Font(face)
    font.scale = (_UNITS_PER_EM, _UNITS_PER_EM)
    return font


def _outline(run: str, font: Any) -> tuple[TTGlyphPen, int]:
    buffer = hb.Buffer()
    buffer.add_str(run)
    buffer.guess_segment_properties()
    hb.shape(font, buffer)
    pen, x = TTGlyphPen(None), 0
    for info, place in zip(buffer.glyph_infos, buffer.glyph_positions, strict=True):
        moved = TransformPen(Cu2QuPen(pen, max_err=0.5), (1, 0, 0, 1, x + place.x_offset, place.y_offset))
        font.draw_glyph_with_pen(info.codepoint, moved)
        x += place.x_advance
    return pen, x


def _in_own_font(name: str, characters: str, pen: TTGlyphPen, width: int) -> str:
    """Markup of the characters in a new font that has one glyph for them all."""
    glyph = pen.glyph()
    builder = FontBuilder(_UNITS_PER_EM)
    builder.setupGlyphOrder([".notdef", "run"])
    builder.setupCharacterMap({ord(char): "run" for char in characters})
    builder.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "run": glyph})
    builder.setupHorizontalMetrics({".notdef": (0, 0), "run": (width, getattr(glyph, "xMin", 0))})
    builder.setupHorizontalHeader(ascent=380, descent=-120)
    builder.setupNameTable({"familyName": name, "styleName": "Regular", "psName": name})
    builder.setupPost()
    file = BytesIO()
    builder.save(file)
    file.seek(0)
    pdfmetrics.registerFont(TTFont(name, file))
    return f'<font name="{name}">{characters}</font>'
