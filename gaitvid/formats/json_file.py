"""JSON from other programs, within limits."""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from gaitvid.core.errors import InputError
from gaitvid.formats.limits import MAX_JSON_BYTES, MAX_JSON_DEPTH, check_limit
from gaitvid.formats.text import read_bytes

_ESCAPE = re.compile(r"\\.", re.DOTALL)
_NOT_BRACKETS = re.compile(r'"[^"]*"?|[^"\[\]{}]+')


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
