"""An analysis as tables. Each has its columns even where the input gives no rows."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.analysis.change import tracker_of
from gaitvid.analysis.results import Analysis
from gaitvid.core.records import StrideRecord
from gaitvid.core.types import JOINTS, SIDES
from gaitvid.kinematics.cycles import PERCENT, mean_cycle
from gaitvid.kinematics.walk import Pass, Stride, Walk
from gaitvid.report.provenance import limited_features

_MAIN_ANGLES = [f"{side}_{joint}" for side in SIDES for joint in JOINTS]
_STRIDE_TIMES = ("stride_time_s", "stance_time_s", "swing_time_s", "step_time_s", "double_support_time_s")
_STRIDE_LENGTHS = ("stride_length_m", "step_length_m", "stride_length_leg_lengths", "step_length_leg_lengths")
_STRIDE_COLUMNS = (
    "side",
    "start_s",
    "end_s",
    *_STRIDE_TIMES,
    *_STRIDE_LENGTHS,
    "pass",
    "leg",
    "used",
    "exclusion",
)
_TEXT_COLUMNS = ("verdict", "usable", "tracker", "limited_by_tracking")
_DECIMALS = 6


def angle_table(analysis: Analysis) -> pd.DataFrame:
    """Every sample of straight walking. Hip, knee and ankle come first, then what else the input gives."""
    passes = [pass_ for pass_ in _passes(analysis) if pass_.angles]
    names = list(dict.fromkeys([*_MAIN_ANGLES, *(name for pass_ in passes for name in pass_.angles)]))
    parts = [
        pd.DataFrame(
            {
                "time_s": pass_.time_s.round(_DECIMALS),
                "pass": pass_.number,
                **{f"{name}_deg": np.round(pass_.angles.get(name, np.nan), 4) for name in names},
                **_origin(analysis, pass_),
            }
        )
        for pass_ in passes
    ]
    if not parts:
        return pd.DataFrame(columns=["time_s", "pass", *(f"{name}_deg" for name in names)])
    return pd.concat(parts, ignore_index=True)


def event_table(analysis: Analysis) -> pd.DataFrame:
    rows = [
        {"time_s": event.time_s, "side": event.side, "event": event.kind, **_origin(analysis, pass_)}
        for pass_ in _passes(analysis)
        for event in sorted(pass_.events)
    ]
    return _table(rows, ("time_s", "side", "event"))


def stride_table(analysis: Analysis) -> pd.DataFrame:
    walk, source = analysis.walk, analysis.recordings[0].source
    if walk is None:
        return _table(_listed_strides(source) if isinstance(source, StrideRecord) else [], _STRIDE_COLUMNS)
    strides = sorted(walk.strides, key=lambda stride: (stride.pass_number, stride.start_s))
    rows = [{**_stride_row(walk, stride), **_origin(analysis, walk.pass_of(stride))} for stride in strides]
    return _table(rows, _STRIDE_COLUMNS)


def cycle_table(walk: Walk) -> pd.DataFrame:
    """The mean and SD of each joint's angle over the used strides, at each percent of the cycle."""
    columns = {"cycle_percent": PERCENT}
    for side in SIDES:
        for joint in JOINTS:
            if cycle := mean_cycle(walk, side, joint):
                columns |= {f"{side}_{joint}_mean_deg": cycle.mean, f"{side}_{joint}_sd_deg": cycle.sd}
    return pd.DataFrame(columns).round(4)


def described_features(analysis: Analysis) -> pd.DataFrame:
    """One row a feature, with all that is known of it."""
    rows = []
    for name, item in analysis.values.items():
        spec = CATALOGUE[name]
        low, high = item.interval or (None, None)
        rows.append(
            {"feature": name, "label": spec.label, "value": item.value, "unit": spec.unit}
            | {"interval_low": low, "interval_high": high, "tier": item.tier, "noise": item.noise}
            | {"surrogate_p": item.surrogate_p, "unavailable": item.reason, "meaning": spec.meaning}
            | {"what_would_help": item.limit, "uncorrected": item.uncorrected}
            | {"surrogate_reason": item.surrogate_reason}
        )
    return pd.DataFrame(rows)


def feature_row(analysis: Analysis) -> dict[str, float | str | None]:
    """A recording's features, and the words that say how far they can be trusted."""
    texts = (
        analysis.quality.verdict,
        analysis.usable_line,
        tracker_of(analysis),
        ";".join(limited_features(analysis)),
    )
    return {**analysis.features, **dict(zip(_TEXT_COLUMNS, texts, strict=True))}


def feature_table(rows: Mapping[str, Mapping[str, float | str | None]]) -> pd.DataFrame:
    """One row a recording: the features that any of them can give, in the catalogue's order, then texts."""
    present = dict.fromkeys(name for row in rows.values() for name in row)
    names = [name for name in dict.fromkeys([*CATALOGUE, *present]) if name in present]
    columns = {
        name: pd.Series(
            [row.get(name) for row in rows.values()], dtype=object if name in _TEXT_COLUMNS else float
        )
        for name in sorted(names, key=_TEXT_COLUMNS.__contains__)
    }
    return pd.DataFrame({"recording": pd.Series(list(rows), dtype=object), **columns})


def _passes(analysis: Analysis) -> tuple[Pass, ...]:
    return analysis.walk.passes if analysis.walk else ()


def _origin(analysis: Analysis, pass_: Pass) -> dict[str, str]:
    """Pooled recordings each have their own clock, so their rows must say which they are from."""
    return {"recording": analysis.recordings[pass_.clip].name} if len(analysis.recordings) > 1 else {}


def _table(rows: list[dict[str, Any]], columns: tuple[str, ...]) -> pd.DataFrame:
    names = list(dict.fromkeys([*columns, *(rows[0] if rows else ())]))
    return pd.DataFrame(rows, columns=names).round(_DECIMALS)


def _stride_row(walk: Walk, stride: Stride) -> dict[str, Any]:
    row = {name: getattr(stride, name) for name in ("side", "start_s", "end_s", "leg", "used", "exclusion")}
    row |= {name: getattr(stride, name) for name in _STRIDE_TIMES}
    for name, length in (("stride_length", stride.stride_length), ("step_length", stride.step_length)):
        row[f"{name}_leg_lengths"] = length
        row[f"{name}_m"] = None if length is None or walk.leg_length_m is None else length * walk.leg_length_m
    return row | {"pass": stride.pass_number}


def _listed_strides(record: StrideRecord) -> list[dict[str, Any]]:
    """The strides of a stride series. Its one clock times its first leg, so the other's have no start."""
    rows = []
    sides = [side for side in ("", *SIDES) if f"{side}_stride_time_s".lstrip("_") in record.columns]
    for index, end_s in enumerate(record.time_s):
        for side in sides:
            columns = {name: record.columns.get(f"{side}_{name}".lstrip("_")) for name in _STRIDE_TIMES}
            row = {name: column[index] for name, column in columns.items() if column is not None}
            clock = {"start_s": end_s - row["stride_time_s"], "end_s": end_s} if side == sides[0] else {}
            rows.append({"side": side or None, **row, **clock})
    return rows
