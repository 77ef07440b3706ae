"""A study as tidy tables: CSV files in a folder, or the sheets of a workbook."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.analysis.settings import save_settings
from gaitvid.core.errors import UsageError
from gaitvid.formats.table_writer import write_csv, write_workbook
from gaitvid.study import results, tables
from gaitvid.study.basis import PER_RECORDING
from gaitvid.study.listing import VisitState
from gaitvid.study.rows import Result, Visit
from gaitvid.study.study import Study

_VALUE_COLUMNS = (
    *("participant", "visit", "feature", "value", "unit"),
    *("interval_low", "interval_high", "tier", "noise", "surrogate_p", "reason"),
)
_CLIP_COLUMNS = (
    "participant",
    "visit",
    "path",
    "sha256",
    "edited",
    "simulated",
    "status",
    "quality",
    "message",
)


def study_tables(study: Study, skip_stale: bool = False) -> dict[str, pd.DataFrame]:
    """`features` has a row for each current result, and `values` one for each of its numbers.

    Recordings without a participant are there too, with their name as the visit. Raises StaleError if any
    result is stale, unless `skip_stale` leaves those out.
    """
    with study.database.reading() as connection:
        states = study.states()
        visits = [state.visit for state in states]
        if not skip_stale:
            tables.require_current(visits)
        done = [visit for visit in visits if visit.status == "done"]
        people = [(one.code, one.age, one.sex, one.height_m) for one in study.participants()]
        features = tables.feature_table(connection, done)
        details = tables.visit_table(connection, [visit for visit in visits if visit.participant is not None])
        stored = [(visit, results.fetch_result(connection, visit.id)) for visit in done]
    found = [(visit, results.decode_result(row)) for visit, row in stored if row]
    values = [line for visit, result in found for line in _value_rows(visit, result)]
    warnings = [(v.participant, v.name, r.verdict, r.message) for v, result in found for r in result.remarks]
    return {
        "features": features,
        "values": pd.DataFrame(values, columns=_VALUE_COLUMNS),
        "warnings": pd.DataFrame(warnings, columns=["participant", "visit", "allows_quality", "message"]),
        "participants": pd.DataFrame(people, columns=["participant", "age", "sex", "height_m"]),
        "visits": details,
        "recordings": recording_table(states),
    }


def recording_table(states: Sequence[VisitState]) -> pd.DataFrame:
    rows = [
        [clip.name, *(getattr(clip, name) for name in _CLIP_COLUMNS), *map(clip.video.get, PER_RECORDING)]
        for state in states
        for clip in state.clips
    ]
    return pd.DataFrame(rows, columns=["recording", *_CLIP_COLUMNS, *PER_RECORDING])


def export_study(study: Study, target: Path | str, skip_stale: bool = False) -> list[Path]:
    """Write the tables and the settings to a folder or, if the name ends in .xlsx, to a workbook."""
    target, found = Path(target), study_tables(study, skip_stale)
    if target.suffix.lower() == ".xlsx":
        _spare_inputs(study, [target])
        write_workbook({**found, "settings": _settings_table(study)}, target)
        return [target]
    if target.suffix.lower() == ".csv":
        _spare_inputs(study, [target])
        write_csv(found["features"], target)
        return [target]
    written = [*(target / f"{name}.csv" for name in found), target / "study-settings.toml"]
    _spare_inputs(study, written)
    for table, path in zip(found.values(), written, strict=False):
        write_csv(table, path)
    save_settings(study.settings, written[-1])
    return written


def _value_rows(visit: Visit, result: Result) -> Iterator[tuple[Any, ...]]:
    for name, item in result.values.items():
        unit = CATALOGUE[name].unit if name in CATALOGUE else None
        beside = (*(item.interval or (None, None)), item.tier, item.noise, item.surrogate_p, item.reason)
        yield (visit.participant, visit.name, name, item.value, unit, *beside)


def _settings_table(study: Study) -> pd.DataFrame:
    rows = [
        (section, name, json.dumps(value, ensure_ascii=False))
        for section, values in study.settings.model_dump(mode="json").items()
        for name, value in values.items()
    ]
    return pd.DataFrame(rows, columns=["section", "setting", "value"])


def _spare_inputs(study: Study, targets: Sequence[Path]) -> None:
    existing = {target.resolve() for target in targets if target.exists()}
    for path in study.input_paths() if existing else ():
        if path.resolve() in existing:
            raise UsageError(
                f"{path} is an input of the study and would be overwritten. Export to another place."
            )
