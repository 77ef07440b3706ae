"""The sway of a standing person, from the path of the centre of pressure."""

import numpy as np

from gaitvid.analysis.catalogue.records import SWAY_AXES
from gaitvid.analysis.complexity.result import (
    ComplexityResult,
    Support,
    feature_of,
    measure_chain,
    measure_spectrum,
    merged,
    titled,
)
from gaitvid.analysis.complexity.settings import ComplexitySettings
from gaitvid.analysis.records.result import RecordResult, missing_sample_remarks
from gaitvid.analysis.results import Remark
from gaitvid.core.body import frame_interval_s
from gaitvid.core.errors import InputError
from gaitvid.core.features import FeatureValue
from gaitvid.core.records import PressureRecord
from gaitvid.core.runs import true_runs
from gaitvid.core.types import Floats
from gaitvid.dynamics.complexity.regularity import sample_entropy
from gaitvid.dynamics.complexity.scaling import dfa

_SHORTEST_S, _ADEQUATE_S = 10.0, 30.0
# No foot is longer, so a wider path is a step or a wrong unit.
_WIDEST_SWAY_CM = 35.0
_CHI_SQUARED_95 = -2 * np.log(0.05)
_AXES = tuple(f"Centre of pressure {axis} (cm)" for axis in SWAY_AXES)


def measure_sway(record: PressureRecord, name: str, settings: ComplexitySettings) -> RecordResult:
    """`name` names the file in errors. The path is taken as recorded, without a filter."""
    known = np.isfinite(record.position_cm).all(axis=1)
    path = [record.position_cm[run] for run in true_runs(known) if run.stop - run.start > 1]
    rate_hz = 1 / frame_interval_s(record.time_s)
    duration_s = sum(map(len, path)) / rate_hz if path else 0.0
    if round(duration_s, 2) < _SHORTEST_S:
        raise InputError(f"{name} holds {duration_s:.1f} s of standing. Record {_ADEQUATE_S:.0f} s or more.")
    positions = np.concatenate(path)
    if not np.ptp(positions, axis=0).any():
        raise InputError(f"The centre of pressure in {name} never moves. Check that the plate was recording.")
    support = Support(tier="adequate" if round(duration_s, 2) >= _ADEQUATE_S else "exploratory")
    parts = [measure_chain("sway", path, _AXES, settings.pressure_cell_cm, settings, support)]
    for column, axis in enumerate(SWAY_AXES):
        parts += _along(f"sway_{axis}", [piece[:, column] for piece in path], rate_hz, settings, support)
    remarks = [*missing_sample_remarks(known), *_remarks(positions, support)]
    return RecordResult(_size(path, rate_hz), merged(parts), remarks, {"frame_rate_hz": rate_hz})


def _size(path: list[Floats], rate_hz: float) -> dict[str, FeatureValue]:
    steps_cm = np.concatenate([np.linalg.norm(np.diff(piece, axis=0), axis=1) for piece in path])
    covariance = np.cov(np.concatenate(path).T)
    numbers = {
        "sway_speed_cm_per_s": steps_cm.mean() * rate_hz,
        "sway_area_cm2": np.pi * _CHI_SQUARED_95 * np.sqrt(max(np.linalg.det(covariance), 0.0)),
        **{f"sway_{axis}_sd_cm": np.sqrt(covariance[at, at]) for at, axis in enumerate(SWAY_AXES)},
    }
    return {name: FeatureValue(float(number)) for name, number in numbers.items()}


def _along(
    name: str, segments: list[Floats], rate_hz: float, settings: ComplexitySettings, support: Support
) -> list[ComplexityResult]:
    scaling = dfa(segments)
    values = {
        f"{name}_dfa_alpha": feature_of(scaling, support.tier),
        f"{name}_sampen": feature_of(sample_entropy(segments), support.tier),
    }
    spectrum = measure_spectrum(name, segments, rate_hz, settings, support)
    return [ComplexityResult(values, curves=titled(name, "DFA of order 1", scaling)), spectrum]


def _remarks(positions: Floats, support: Support) -> list[Remark]:
    remarks = []
    if support.tier == "exploratory":
        message = f"The record is shorter than {_ADEQUATE_S:.0f} s, which misses slow sway. Record 60 s."
        remarks.append(Remark("short_record", message, "usable"))
    if (width_cm := np.ptp(positions, axis=0).max()) > _WIDEST_SWAY_CM:
        message = (
            f"The centre of pressure moves {width_cm:.0f} cm, too far for standing. Check the "
            "unit, or cut out steps."
        )
        remarks.append(Remark("not_standing", message, "poor"))
    return remarks
