"""The measures of any one column of a table, with no knowledge of gait."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gaitvid.analysis.catalogue.complexity import DFA_NAMES
from gaitvid.core.errors import UsageError
from gaitvid.core.runs import true_runs
from gaitvid.core.types import Bools, Floats
from gaitvid.dynamics.chaos.signal_type import Kind, SignalType, signal_type
from gaitvid.dynamics.complexity.regularity import template_entropies
from gaitvid.dynamics.complexity.scaling import dfa, factorial_moment_slope
from gaitvid.dynamics.complexity.spectrum import spectral_entropy
from gaitvid.dynamics.measure import Measure, missing
from gaitvid.formats.signals import missing_codes
from gaitvid.formats.tables.reader import Table, read_table

_MOMENT_ORDERS = (2, 3, 4)
_SHORTEST_STRETCH = 50
# A wild value lies this many ranges beyond the middle 98 %, and such values widen the SD by this factor.
_WILD_RANGES, _WILD_SD = 10, 1.1

VERDICTS: dict[Kind, str] = {
    "diverging": "States that are alike move apart exponentially, as they do in chaos. That alone "
    "is no proof of chaos.",
    "cyclic": "The signal follows cycles that vary, as gait does, and shows no exponential divergence. The "
    "exponent is the short-term one over half a cycle: it compares like recordings and is no sign of chaos.",
    "periodic": "The signal is periodic or quasi-periodic, perhaps with noise on top. States that are alike "
    "stay together, so the exponent is zero but for fitting error.",
    "noise": "The signal behaves like noise, so it gets no exponent and no dimension.",
    "unknown": "The signal gives no phase space, so its kind is unknown.",
}

LABELS = {
    "delay_lle": "Lyapunov exponent (1/s)",
    "delay_cordim": "Correlation dimension",
    "apen": "Approximate entropy",
    "sampen": "Sample entropy",
    **{name: f"DFA exponent, order {order}" for order, name in DFA_NAMES.items()},
    "spectral_entropy": "Spectral entropy (nats)",
    **{f"moment{q}_slope": f"Factorial moment slope, order {q}" for q in _MOMENT_ORDERS},
    "embedding_delay_s": "Embedding delay (s)",
    "embedding_dimension": "Embedding dimension",
    "period_s": "Period (s)",
}


@dataclass(frozen=True, eq=False)
class SeriesResult:
    """`measures` has every name of LABELS. `samples` counts those that were used."""

    kind: Kind
    measures: dict[str, Measure]
    samples: int
    segments: int
    warnings: tuple[str, ...] = ()


def analyze_series(path: Path, column: str, rate_hz: float) -> SeriesResult:
    """The measures of a column sampled at `rate_hz`; it is cut at gaps, new passes and jumps in time."""
    if not 1e-9 <= rate_hz <= 1e12:
        raise UsageError(f"The rate must be a positive number of samples a second, not {rate_hz:g}.")
    table = read_table(path)
    values, value_notes = _known_values(table, column)
    jumps, notes = _jumps_in_time(table, column, rate_hz)
    stretches = _stretches(values, jumps | _new_passes(table, column))
    # Slivers between scattered gaps would leave each measure with another, unrepresentative part.
    segments = stretches if len(stretches) == 1 else [s for s in stretches if len(s) >= _SHORTEST_STRETCH]
    used, known = sum(map(len, segments)), int(np.isfinite(values).sum())
    warnings = (*table.warnings, *value_notes, *notes)
    if not used or 2 * used < known:
        reason = (
            f"The column has too many missing values or breaks: {used} of its {len(values)} rows are in "
            f"unbroken stretches of {_SHORTEST_STRETCH} or more. Fill the short gaps, or use another column."
        )
        return SeriesResult("unknown", dict.fromkeys(LABELS, missing(reason)), 0, 0, warnings)
    if len(stretches) > 1:
        warnings += (
            f"The column has gaps or breaks. {used} of its {len(values)} rows are used, in {len(segments)} "
            "unbroken stretches, and no measure reaches across a break.",
        )
    found = signal_type(segments, rate_hz)
    measures = _measures(segments, found, rate_hz)
    return SeriesResult(found.kind, measures, used, len(segments), warnings + _sampling_notes(measures))


def _known_values(table: Table, column: str) -> tuple[Floats, list[str]]:
    """Tolerances and radii are shares of the SD, which a few wild values would set."""
    values, notes = table.numbers(column), []
    if (is_code := missing_codes(values)).any():
        codes = " and ".join(f"{code:g}" for code in np.unique(values[is_code]))
        notes.append(f"{codes} is read as a code for a missing value, in {is_code.sum()} rows.")
        values[is_code] = np.nan
    if np.isfinite(values).any():
        low, high = np.nanpercentile(values, [1, 99])
        is_wild = np.maximum(low - values, values - high) > _WILD_RANGES * (high - low)
        if high > low and is_wild.any() and np.nanstd(values) > _WILD_SD * np.nanstd(values[~is_wild]):
            row = int(np.argmax(is_wild))
            notes.append(
                f"{is_wild.sum()} values lie far outside all others and count as missing, such as "
                f"{values[row]:g} in {table.place(row)}."
            )
            values[is_wild] = np.nan
    return values, notes


def _sampling_notes(measures: dict[str, Measure]) -> tuple[str, ...]:
    apen, sampen = measures["apen"].parameters, measures["sampen"].parameters
    if "sampling_error" not in apen:
        return ()
    return (
        f"The entropies compare {apen['sampled_templates']:,} of the {apen['templates']:,} patterns with all "
        f"the others. Their standard errors from this are {apen['sampling_error']:.2g} (approximate) and "
        f"{sampen['sampling_error']:.2g} (sample).",
    )


def _measures(segments: list[Floats], found: SignalType, rate_hz: float) -> dict[str, Measure]:
    delay, period = found.delay, found.period
    no_period = found.lle.reason if found.kind == "unknown" else "No cycle dominates the signal."
    return {
        "delay_lle": found.lle,
        "delay_cordim": found.cordim,
        **template_entropies(segments, m=2, r=0.2, period=period),
        **{name: dfa(segments, order) for order, name in DFA_NAMES.items()},
        "spectral_entropy": spectral_entropy(segments, rate_hz),
        **{f"moment{q}_slope": factorial_moment_slope(segments, q) for q in _MOMENT_ORDERS},
        "embedding_delay_s": delay
        if delay.value is None
        else Measure(delay.value / rate_hz, parameters=delay.parameters),
        "embedding_dimension": found.dimension,
        "period_s": Measure(None, no_period) if period is None else Measure(period / rate_hz),
    }


def _stretches(values: Floats, starts_anew: Bools) -> list[Floats]:
    parts = np.split(values, np.flatnonzero(starts_anew))
    return [part[run] for part in parts for run in true_runs(np.isfinite(part))]


def _other_column(table: Table, column: str, *names: str) -> str | None:
    found = table.get(*names)
    return None if found == table.find(column) else found


def _new_passes(table: Table, column: str) -> Bools:
    name = _other_column(table, column, "pass")
    passes = np.array(table.texts(name) if name else [""] * len(table))
    return passes != np.concatenate((passes[:1], passes[:-1]))


def _jumps_in_time(table: Table, column: str, rate_hz: float) -> tuple[Bools, list[str]]:
    """Where an even time column skips or starts again, and a warning if it belies the given rate.

    A rate of 1 counts steps, as in a map or a series of strides, whatever time they took.
    """
    name = _other_column(table, column, "time_s", "time")
    if name is None or rate_hz == 1 or len(table) < 3 or not table.is_numeric(name):
        return np.zeros(len(table), dtype=bool), []
    steps = np.diff(table.numbers(name))
    usual = float(np.median(steps[steps > 0])) if (steps > 0).any() else np.nan
    even = np.abs(steps - usual) <= 0.55 * usual
    if even.mean() < 0.9:
        note = f"The times in the column {name} are not evenly spaced, but the rows are taken to be."
        return np.zeros(len(table), dtype=bool), [note]
    own_hz = (1000 if table.unit(name) == "ms" else 1) / steps[even].mean()
    note = (
        f"The column {name} gives {own_hz:.4g} samples a second, but the rate given is {rate_hz:g}. The "
        "exponent and all times follow the rate given: check it."
    )
    return np.concatenate(([False], ~even)), [note] if abs(own_hz / rate_hz - 1) > 0.02 else []
