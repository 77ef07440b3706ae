"""Text in any script, as ReportLab markup in which it can only be text.

DejaVu Sans, which comes with matplotlib, serves Latin, Greek and Cyrillic. Other scripts are shaped by
HarfBuzz from a system font. A character that no font has is printed as its code, such as [U+4E2D].
"""

import importlib.util
import os
import re
import sys
import unicodedata
from functools import cache
from itertools import groupby
from pathlib import Path
from xml.sax.saxutils import escape

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

REGULAR, BOLD = "gaitvid-regular", "gaitvid-bold"
_FILES = {REGULAR: "DejaVuSans.ttf", BOLD: "DejaVuSans-Bold.ttf"}
# Tried first, because they are plain upright fonts of wide coverage: Windows', macOS', then Linux'.
_PREFERRED = re.compile(
    r"msyh\.|yugothr|malgun\.|nirmala\.|leelawui|ebrima\.|segoeui\.|arial unicode|hiragino sans|applesdgothic"
    r"|notosans.*regular",
    re.IGNORECASE,
)
_RTL = "[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]"
# A run of right-to-left words, short enough for a table's cell; it cannot be broken once it is shaped.
_RIGHT_TO_LEFT = re.compile(f"({_RTL}(?:(?:{_RTL}|[\u200c ]){{0,38}}{_RTL}(?!{_RTL})|{_RTL}*))")


@cache
def register_fonts() -> None:
    for name in _FILES:
        pdfmetrics.registerFont(TTFont(name, str(_bundled(name))))
    pdfmetrics.registerFontFamily(REGULAR, normal=REGULAR, bold=BOLD, italic=REGULAR, boldItalic=BOLD)


def is_plain(text: str) -> bool:
    """Whether the text can be drawn as it is, in one line of either built-in font."""
    return text.isprintable() and (text.isascii() or all(map(_is_built_in, text)))


def markup(text: str) -> str:
    lines = unicodedata.normalize("NFC", text).splitlines()
    return "<br/>".join(escape(line) if is_plain(line) else _mixed_markup(line) for line in lines)


def fallback_files(text: str) -> list[Path]:
    """The system fonts that the text needs beyond DejaVu Sans."""
    from gaitvid.report.pdf.shaping import has_glyphs

    wanted = [
        char for char in dict.fromkeys(text) if char.isprintable() and not has_glyphs(_bundled(REGULAR), char)
    ]
    return list(dict.fromkeys(path for path in map(_font_for, wanted) if path))


def _bundled(name: str) -> Path:
    # Importing matplotlib to ask it would take longer than writing the report.
    spec = importlib.util.find_spec("matplotlib")
    assert spec and spec.origin
    return Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf" / _FILES[name]


@cache
def _is_built_in(char: str) -> bool:
    register_fonts()
    covered = all(ord(char) in pdfmetrics.getFont(name).face.charToGlyph for name in _FILES)
    return covered and ord(char) <= 0xFFFF and not _RIGHT_TO_LEFT.match(char)


def _mixed_markup(line: str) -> str:
    line = "".join(char if char.isprintable() or char in "\u200c\u200d" else " " for char in line)
    parts, after_run = [], False
    for index, piece in enumerate(_RIGHT_TO_LEFT.split(line)):
        if index % 2:
            parts.append(("<br/>" if after_run else "") + _shaped(piece, right_to_left=True))
        else:
            # Two runs side by side would read in the wrong order, so the second gets its own line.
            after_run = index > 0 and piece == " "
            parts += [_run_markup("".join(run)) for _, run in groupby(piece, _script)]
    return "".join(parts)


def _script(char: str) -> str:
    """Groups the characters that must be shaped together. Wide ones stand alone, so lines can break."""
    if _is_built_in(char):
        return ""
    return char if unicodedata.east_asian_width(char) in "WF" else unicodedata.name(char, char).split()[0]


def _run_markup(run: str) -> str:
    return escape(run) if _is_built_in(run[0]) else _shaped(run)


def _shaped(run: str, right_to_left: bool = False) -> str:
    from gaitvid.report.pdf.shaping import shaped_markup

    path = _font_for(run)
    if path is None:
        return "".join(char if char == " " else f"[U+{ord(char):04X}]" for char in run)
    return shaped_markup(run, path, right_to_left)


@cache
def _font_for(run: str) -> Path | None:
    from gaitvid.report.pdf.shaping import has_glyphs

    return next((path for path in (_bundled(REGULAR), *_system_fonts()) if has_glyphs(path, run)), None)


@cache
def _system_fonts() -> list[Path]:
    found = [
        Path(parent, name)
        for folder in _font_folders()
        for parent, _, names in os.walk(folder)
        for name in names
        if name.lower().endswith((".ttf", ".ttc", ".otf", ".otc")) and "lastresort" not in name.lower()
    ]
    return sorted(found, key=lambda path: (not _PREFERRED.search(path.name), len(path.name), str(path)))


def _font_folders() -> list[Path]:
    home = Path("~").expanduser()
    if sys.platform == "win32":
        windows = Path(os.environ.get("WINDIR", "C:/Windows"))
        return [windows / "Fonts", home / "AppData/Local/Microsoft/Windows/Fonts"]
    if sys.platform == "darwin":
        return [Path("/System/Library/Fonts"), Path("/Library/Fonts"), home / "Library/Fonts"]
    return [
        Path("/usr/share/fonts"),
        Path("/usr/local/share/fonts"),
        home / ".local/share/fonts",
        home / ".fonts",
    ]
