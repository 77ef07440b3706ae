"""A file's bytes as text, in whichever encoding it was saved, or as JSON within limits."""

import codecs
import json
import locale
import re
from pathlib import Path
from typing import Any

import numpy as np

from gaitvid.core.errors import InputError
from gaitvid.core.files import require_input
from gaitvid.formats.limits import MAX_JSON_BYTES, MAX_JSON_DEPTH, MAX_TEXT_BYTES, check_limit

HEAD_BYTES = 16_384
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS_PAGES = [f"cp{number}" for number in (*range(1250, 1259), 874, 932, 936, 949, 950)]
_LATIN_PAGES = ("cp1250", "cp1254", "cp1257")
_NOT_HANGUL = re.compile(r"[^\x00-\x7f\uac00-\ud7a3]")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
# Western text has no long runs of accented letters, and no symbols inside its words.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{4}|[\ufffd£¥³¹¼½¾¿¯][a-zà-ÿ]|[a-z][\ufffd£¥¹¼¾¿¯]|\ufffd")
_RESAVE = 'Save it again as "CSV UTF-8" or as an Excel workbook.'

_ESCAPE = re.compile(r"\\.", re.DOTALL)
_NOT_BRACKETS = re.compile(r'"[^"]*"?|[^"\[\]{}]+')


def read_head(path: Path) -> bytes:
    """The first bytes of a file, enough to tell its format."""
    return _read(path, HEAD_BYTES)


def read_bytes(path: Path, limit: int) -> bytes:
    require_input(path)
    check_limit(path, path.stat().st_size, limit, "bytes")
    return _read(path, -1)


def head_text(head: bytes) -> str | None:
    """The start of a file as text, good enough to tell its format; None if the file is binary."""
    text = head.decode(_unicode_encoding(head) or "utf-8", errors="replace")
    # Camcorder streams can begin with little else than padding.
    is_binary = b"\xff" * 16 in head or len(_CONTROL.findall(text)) > max(2, len(text) // 100)
    return None if is_binary else text


def read_text(path: Path) -> tuple[str, tuple[str, ...]]:
    """A file's text, with every line ending in a line feed, and a warning if its encoding is inferred."""
    content = read_bytes(path, MAX_TEXT_BYTES)
    if head_text(content[:HEAD_BYTES]) is None:
        raise InputError(f"{path} is neither text nor an Excel workbook. Check that it is the right file.")
    text, warnings = _decode(path, content)
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\x00", "").rstrip("\x1a"), warnings


def _read(path: Path, count: int) -> bytes:
    require_input(path)
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file in it.")
    try:
        with path.open("rb") as file:
            return file.read(count)
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror or error}. Check that you may open it, and close it in "
            "other programs."
        ) from error


def _unicode_encoding(content: bytes) -> str | None:
    """The encoding that a byte-order mark declares, or that the zero bytes of UTF-16 betray."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[0:400:2], content[1:400:2]
    for encoding, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > 0.7 * len(high) and 0 not in low:
            return encoding
    return None


def _decode(path: Path, content: bytes) -> tuple[str, tuple[str, ...]]:
    declared = _unicode_encoding(content)
    try:
        return content.decode(declared or "utf-8"), ()
    except UnicodeDecodeError as error:
        if declared or _is_mostly_utf8(content):
            line = content.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"{path} is damaged or mixes two text encodings at line {line}. Retype the accented "
                f"letters there. {_RESAVE}"
            ) from error
    page = _code_page(path, content)
    text = content.decode(page, errors="replace")
    example = re.search(r"\w{0,15}[^\x00-\x7f]\w{0,15}", text)
    return text, (
        f"{path.name} does not state its text encoding and is read as Windows code page {page[2:]}, "
        f'which gives "{example[0] if example else ""}". If that is misspelt: {_RESAVE}',
    )


def _is_mostly_utf8(content: bytes) -> bool:
    text = content.decode("utf-8", errors="replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", errors="ignore")) - broken >= broken


def _code_page(path: Path, content: bytes) -> str:
    sample = b"\n".join([line[:500] for line in content.splitlines() if not line.isascii()][:500])
    # A spreadsheet saves in the page of its computer, which is most likely this one.
    own = codecs.lookup(locale.getencoding()).name.replace("gbk", "cp936")
    if not _NOT_WESTERN.search(sample.decode("cp1252", errors="replace")):
        return own if own in _LATIN_PAGES and _fits(content, own) else "cp1252"
    if own in _WINDOWS_PAGES and own != "cp1252" and _fits(content, own):
        return own
    from charset_normalizer import from_bytes

    words = b" ".join(word for word in re.split(rb'[\n\t,;"]', sample) if not word.isascii())
    best = from_bytes(words, cp_isolation=_WINDOWS_PAGES).best()
    if best is None:
        raise InputError(f"{path} is in a text encoding that cannot be told from its content. {_RESAVE}")
    # In a few names, Chinese passes for Korean. But Korean lists are written in hangul alone.
    if best.encoding == "cp949" and _NOT_HANGUL.search(str(best)) and _fits(content, "gb2312"):
        return "cp936"
    return "cp936" if best.encoding == "gbk" else best.encoding


def _fits(content: bytes, encoding: str) -> bool:
    return "\ufffd" not in content.decode(encoding, errors="replace")


class DamagedJsonError(InputError):
    """The file is not JSON, as when the program that wrote it was stopped."""


def read_json(path: Path) -> Any:
    content = read_bytes(path, MAX_JSON_BYTES)
    try:
        text = content.decode(json.detect_encoding(content))
        check_limit(path, _depth(text), MAX_JSON_DEPTH, "levels of nesting")
        return json.loads(text)
    except ValueError as error:
        raise DamagedJsonError(f"{path} is not valid JSON ({str(error)[:80]}). Export it again.") from error


def _depth(text: str) -> int:
    brackets = np.frombuffer(_NOT_BRACKETS.sub("", _ESCAPE.sub("", text)).encode(), np.uint8)
    opening = (brackets == ord("[")) | (brackets == ord("{"))
    return int(np.cumsum(np.where(opening, 1, -1)).max(initial=0))
