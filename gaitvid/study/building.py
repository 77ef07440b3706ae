"""Making a filled study whole or not at all."""

import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gaitvid.analysis.settings import Settings
from gaitvid.core.errors import GaitvidError, InputError
from gaitvid.study.database import DATABASE_NAME
from gaitvid.study.study import Study


@contextmanager
def building_study(folder: Path | str, settings: Settings | None = None) -> Iterator[Study]:
    """A study to fill beside `folder`, which must be new or empty; it moves there if the block succeeds."""
    target = Path(folder).resolve()
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise InputError(f"{folder} is not empty. Choose a new folder.")
    partial = target.with_name(f".partial-{uuid.uuid4().hex[:12]}")
    try:
        yield Study.create(partial, settings)
        target.mkdir(exist_ok=True)
        # The database goes last: it is what makes a folder a study.
        for part in sorted(partial.iterdir(), key=lambda part: part.name == DATABASE_NAME):
            shutil.move(part, target / part.name)
    except OSError as error:
        raise GaitvidError(f"Cannot write {folder}: {error.strerror}. Choose another folder.") from error
    finally:
        shutil.rmtree(partial, ignore_errors=True)
