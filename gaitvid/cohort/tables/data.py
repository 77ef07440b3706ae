"""A cohort: one row a recording or visit, and what the result.json files beside it say of its origin."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
import pandas as pd

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.analysis.settings import Settings
from gaitvid.cohort.tables.names import is_identifier
from gaitvid.core.errors import InputError, UsageError
from gaitvid.core.remedies import Remedy
from gaitvid.core.types import Floats
from gaitvid.formats.tables.codes import fold
from gaitvid.formats.tables.reader import column_key, read_table
from gaitvid.formats.tables.vocabulary import DATE_NAMES, first_named

TRACKER, LIMITED, VERDICT = "tracker", "limited_by_tracking", "quality|verdict"

_DECISIVE_SECTIONS = {"pose", "repair", "kinematics", "chaos", "complexity"}
_WITHOUT_BEARING = {"workers", "use_cache"}


@dataclass(frozen=True)
class Provenance:
    """`settings` is set only where every row is known to share them."""

    verdicts: tuple[str | None, ...]
    trackers: tuple[str | None, ...]
    settings: Settings | None
    simulated: bool
    warnings: tuple[str, ...]


def read_provenance(folder: Path, recordings: Sequence[str]) -> Provenance | None:
    """None for a table that has no results beside it, such as a copy or another tool's."""
    files = {name: folder / name / "result.json" for name in recordings if name and Path(name).name == name}
    results, unreadable = {}, []
    for name, file in files.items():
        try:
            if file.is_file():
                results[name] = _summary(json.loads(file.read_bytes()))
        except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
            unreadable.append(file)
    warnings = [f"Cannot read {file}, so that recording's quality is unknown." for file in unreadable[:3]]
    if not results and not warnings:
        return None
    used = [result.settings for result in results.values()]
    changed = sorted({name for settings in used[1:] for name in changed_settings(used[0], settings)})
    if changed:
        warnings.append(
            f"The recordings were analysed with different settings ({', '.join(changed)}), so their "
            "features may not be comparable. Analyse them again with one settings file."
        )
    if len(versions := sorted({result.version for result in results.values()})) > 1:
        warnings.append(
            f"The recordings were analysed by different releases of gaitvid ({', '.join(versions)}), whose "
            "numbers differ. Analyse them all again."
        )
    shared = used and not changed and set(results) == set(recordings)
    return Provenance(
        tuple(results[name].verdict if name in results else None for name in recordings),
        tuple(results[name].tracker if name in results else None for name in recordings),
        _known_settings(used[0]) if shared else None,
        any(result.simulated for result in results.values()),
        tuple(warnings),
    )


class _Origin(NamedTuple):
    verdict: str
    tracker: str | None
    simulated: bool
    settings: dict[str, Any]
    version: str


def _summary(result: Any) -> _Origin:
    source = result.get("input", {})
    tracker = source.get("tracker") or source.get("engine")
    return _Origin(
        str(result["quality"]["verdict"]),
        tracker,
        bool(result["simulated"]),
        dict(result["settings"]),
        str(result.get("versions", {}).get("gaitvid")),
    )


def _known_settings(content: dict[str, Any]) -> Settings | None:
    """None for the settings of a newer release; the report then says that they are unknown."""
    try:
        return Settings.model_validate(content)
    except ValueError:
        return None


def changed_settings(before: dict[str, Any], after: dict[str, Any]) -> list[str]:
    """The settings that bear on feature values and differ between two dumps."""
    return [
        f"{section}.{name}"
        for section in sorted(_DECISIVE_SECTIONS)
        if isinstance(before.get(section), dict) and isinstance(after.get(section), dict)
        for name, value in after[section].items()
        if before[section].get(name, value) != value and name not in _WITHOUT_BEARING
    ]


@dataclass(frozen=True, eq=False)
class Cohort:
    """`background` names the columns that came from a participant sheet: no model learns from them.

    `spectra` holds, for each signal, one row for each row of `table`, NaN where there is none.
    `unmatched` are the rows that a joined sheet does not know.
    """

    table: pd.DataFrame
    name: str = "the table"
    background: frozenset[str] = frozenset()
    spectra: Mapping[str, Floats] = field(default_factory=dict)
    settings: Settings | None = None
    simulated: bool = False
    warnings: tuple[str, ...] = ()
    unmatched: tuple[int, ...] = ()

    @property
    def columns(self) -> list[str]:
        return list(self.table.columns)

    def find(self, name: str) -> str:
        """The column of that name, in any letter case."""
        matches = [column for column in self.columns if column_key(column) == column_key(name)]
        if name in self.columns or len(matches) == 1:
            return name if name in self.columns else matches[0]
        if matches:
            raise UsageError(f"{self.name} has the columns {listing(matches)}. Spell '{name}' exactly.")
        own = [column for column in self.columns if column not in CATALOGUE]
        raise UsageError(
            f"{self.name} has no column '{name}'; it has {listing(own or self.columns, 15)}. Name one "
            f"of these, or join a sheet that has the column with {Remedy.LABELS}."
        )

    def texts(self, column: str) -> list[str]:
        return [cell_text(cell) for cell in self.table[column].tolist()]

    def texts_named(self, *patterns: str) -> list[str]:
        """The first column whose name fits, or empty cells where there is none."""
        column = first_named(self.columns, *patterns)
        return self.texts(column) if column else [""] * len(self.table)

    def numbers(self, columns: Iterable[str]) -> Floats:
        """Rows by columns, NaN where a cell is empty or infinite."""
        values = self.table[list(columns)].to_numpy(dtype=np.float64, na_value=np.nan)
        return np.where(np.isfinite(values), values, np.nan)


class StudyLike(Protocol):
    """What a cohort needs of a `gaitvid.study.study.Study`."""

    @property
    def name(self) -> str: ...
    @property
    def settings(self) -> Settings: ...
    @property
    def simulated(self) -> bool: ...
    def feature_table(self) -> pd.DataFrame: ...
    def spectra(self) -> dict[str, Floats]: ...
    def left_out(self) -> list[str]: ...


CohortLike: TypeAlias = Cohort | StudyLike | pd.DataFrame | Path | str


def as_cohort(source: CohortLike) -> Cohort:
    """A cohort from a study, a data frame, or a CSV or Excel file."""
    if isinstance(source, Cohort):
        return source
    if isinstance(source, pd.DataFrame):
        named_index = all(source.index.names) and not set(source.index.names) & set(source.columns)
        table = (source.reset_index() if named_index else source).rename(columns=str).infer_objects()
        if not table.columns.is_unique:
            twice = table.columns[table.columns.duplicated()]
            raise InputError(f"The table has two columns named {listing(twice)}. Rename one of them.")
        return Cohort(table)
    return _read_cohort(Path(source)) if isinstance(source, Path | str) else _study_cohort(source)


def table_path(source: Path) -> Path:
    """An output folder stands for its features.csv."""
    return source / "features.csv" if (source / "features.csv").is_file() else source


def _read_cohort(path: Path) -> Cohort:
    if (path := table_path(path)).is_dir():
        raise InputError(f"{path} is a folder without a features.csv. Give a table, or an opened study.")
    content = read_table(path)
    dated = first_named(content.columns, DATE_NAMES)
    texts = [c for c in content.columns if is_identifier(c) or c in (dated, TRACKER, LIMITED, "usable")]
    table = content.frame(text_columns=texts)
    if table.empty:
        raise InputError(f"{path} has a header but no rows. Check that it is the right file.")
    # A name such as 001_NM_01 is no failed number.
    warnings = [text for text in content.warnings if not any(f"column {name})" in text for name in texts)]
    if dated:
        try:
            table[dated] = [day.isoformat() if day else None for day in content.dates(dated)]
        except InputError as error:
            table[dated] = None
            warnings.append(f"The dates are not used. {error}")
    return _with_provenance(Cohort(table, str(path), warnings=tuple(warnings)), path.parent)


def _with_provenance(cohort: Cohort, folder: Path) -> Cohort:
    """The results beside a features.csv hold its settings, and what release 0.1.0 had no column for."""
    found = read_provenance(folder, cohort.texts("recording")) if "recording" in cohort.columns else None
    if found is None:
        return cohort
    table = cohort.table
    for name, pattern, cells in (("quality", VERDICT, found.verdicts), (TRACKER, TRACKER, found.trackers)):
        if first_named(cohort.columns, pattern) is None:
            table = pd.concat([table, pd.Series(cells, name=name, dtype=object)], axis=1)
    warnings = (*cohort.warnings, *found.warnings)
    return replace(cohort, table=table, settings=found.settings, simulated=found.simulated, warnings=warnings)


def _study_cohort(study: StudyLike) -> Cohort:
    table = study.feature_table()
    if table.empty:
        raise InputError(f"The study {study.name} has no results yet. Process it with {Remedy.RUN_STUDY}.")
    background = frozenset(table.columns) - set(CATALOGUE)
    left_out = tuple(study.left_out())
    return Cohort(table, study.name, background, study.spectra(), study.settings, study.simulated, left_out)


def cell_text(cell: object) -> str:
    """A cell as a person reads it: empty for missing, and 2 rather than 2.0."""
    if pd.isna(cell):
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return " ".join(str(cell).split())


def plain(text: str) -> str:
    """The form in which two spellings of a label or code are compared."""
    return re.sub(r"[\s_]+", "_", fold(text))


def listing(names: Iterable[str], limit: int = 6) -> str:
    items = list(names)
    more = f" and {len(items) - limit} more" if len(items) > limit else ""
    return ", ".join(items[:limit]) + more


def counted(number: int, text: str, many: str | None = None) -> str:
    return f"{number} {text if number == 1 else many or text + 's'}"
