"""`gaitvid settings`: a settings file to start from."""

import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import tomli_w
import typer

from gaitvid.core.errors import GaitvidError

if TYPE_CHECKING:
    from gaitvid.core.settings import Section


def settings(
    out: Annotated[Path | None, typer.Option(help="Write a new file instead of printing.")] = None,
) -> None:
    """Print every setting with its default and meaning, as a TOML file for --settings."""
    from gaitvid.analysis.settings import SETTINGS_FORMAT, Settings
    from gaitvid.core.files import write_text

    lines = [f"format = {SETTINGS_FORMAT}"]
    for name, section in Settings():
        lines += ["", f"[{name}]", *_explained(section)]
    if out is None:
        print("\n".join(lines))
    elif out.exists():
        raise GaitvidError(f"{out} already exists. Choose another name.")
    else:
        write_text(out, "\n".join(lines) + "\n")


def _explained(section: "Section") -> Iterator[str]:
    for name, value in section.model_dump(mode="json").items():
        field = type(section).model_fields[name]
        yield from (f"# {line}" for line in textwrap.wrap(f"{field.title}: {field.description}", 98))
        # TOML has no word for "not set", so such a setting is shown as a comment.
        yield f"# {name} =" if value is None or value == {} else tomli_w.dumps({name: value}).strip()
