"""A study as tidy tables."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.analysis.settings import save_settings
from gaitvid.core.errors import GaitvidError, UsageError
from gaitvid.core.files import spare_inputs
from gaitvid.formats.tables.writer import write_csv, write_workbook
from gaitvid.study.storage import results, tables
from gaitvid.study.storage.rows import Result, Visit
from gaitvid.study.storage.status import PER_RECORDING, VisitState
from gaitvid.study.study import Study

_VALUE_COLUMNS = (
    *("participant", "visit", "feature", "value", "unit"),
    *("interval_low", "interval_high", "tier", "noise", "surrogate_p", "reason", "limit", "uncorrected"),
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
        people = [
            (participant.code, participant.age, participant.sex, participant.height_m)
            for participant in study.participants()
        ]
        features = tables.feature_table(connection, done)
        assigned = [visit for visit in visits if visit.participant is not None]
        details = tables.visit_table(connection, assigned)
        if any(visit.comment for visit in assigned):
            details["report_comment"] = [visit.comment for visit in assigned]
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
        [
            clip.name,
            *(getattr(clip, name) for name in _CLIP_COLUMNS),
            *map(clip.video.get, PER_RECORDING),
            clip.tracker,
        ]
        for state in states
        for clip in state.clips
    ]
    return pd.DataFrame(rows, columns=["recording", *_CLIP_COLUMNS, *PER_RECORDING, "tracker"])


def export_study(study: Study, target: Path | str, skip_stale: bool = False) -> list[Path]:
    """Write a study as tidy tables.

    Parameters
    ----------
    study : Study
    target : path
        A folder for all tables and the settings, a workbook (.xlsx), or a .csv for the features alone.
    skip_stale : bool
        Leave stale results out. Otherwise one raises GaitvidError.

    Returns
    -------
    list of Path
        The files written. An input of the study is never overwritten.
    """
    target, found = Path(target), study_tables(study, skip_stale)
    kind = target.suffix.lower()
    written = [*(target / f"{name}.csv" for name in found), target / "study-settings.toml"]
    written = [target] if kind in (".xlsx", ".csv") else written
    inputs = study.input_paths() if any(map(Path.exists, written)) else []
    for path in written:
        try:
            spare_inputs(path, inputs)
        except GaitvidError as error:
            raise UsageError(str(error)) from error
    if kind == ".xlsx":
        write_workbook({**found, "settings": _settings_table(study)}, target)
    elif kind == ".csv":
        write_csv(found["features"], target)
    else:
        for table, path in zip(found.values(), written, strict=False):
            write_csv(table, path)
        save_settings(study.settings, written[-1])
    return written


def _value_rows(visit: Visit, result: Result) -> Iterator[tuple[Any, ...]]:
    for name, item in result.values.items():
        unit = CATALOGUE[name].unit if name in CATALOGUE else None
        beside = (
            *(item.interval or (None, None)),
            item.tier,
            item.noise,
            item.surrogate_p,
            item.reason,
            item.limit,
            item.uncorrected,
        )
        yield (visit.participant, visit.name, name, item.value, unit, *beside)


def _settings_table(study: Study) -> pd.DataFrame:
    rows = [
        (section, name, json.dumps(value, ensure_ascii=False))
        for section, values in study.settings.model_dump(mode="json").items()
        for name, value in values.items()
    ]
    return pd.DataFrame(rows, columns=["section", "setting", "value"])
