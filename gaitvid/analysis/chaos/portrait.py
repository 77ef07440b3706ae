"""Phase portraits to draw: three coordinates of either space, with their times."""

from dataclasses import dataclass

from gaitvid.analysis.chaos.centre import CENTRE, with_centre_of_mass
from gaitvid.analysis.settings import Settings
from gaitvid.core.types import Floats
from gaitvid.dynamics.chaos.embedding import delay_embedding, differential_embedding
from gaitvid.kinematics.walk import Walk

# A usual delay of a joint angle, for clips too short to find their own delay.
_USUAL_DELAY_S = 0.2


@dataclass(frozen=True, eq=False)
class Trace:
    """One unbroken stretch: `points` (samples, 3) at `time_s` on the input's clock."""

    pass_number: int
    time_s: Floats
    points: Floats


@dataclass(frozen=True, eq=False)
class Portrait:
    axis_labels: tuple[str, str, str]
    traces: tuple[Trace, ...]


def portrait(
    walk: Walk, name: str, space: str, settings: Settings, delay_samples: int | None = None
) -> Portrait:
    """The `differential` or `delay` space of a signal, however short; no traces if the walk lacks it."""
    quantity, unit = ("Height", "% of leg") if name == CENTRE else ("Angle", "°")
    if name == CENTRE:
        walk = with_centre_of_mass(walk, settings.kinematics)
    if space == "differential":
        window = settings.chaos.derivative_window(walk.rate_hz)
        states, first = differential_embedding(walk.segments(name), window), window // 2
        labels = (f"{quantity} (SD)", "Velocity (SD)", "Acceleration (SD)")
    else:
        delay = delay_samples or max(1, round((settings.chaos.delay_s or _USUAL_DELAY_S) * walk.rate_hz))
        states, first = delay_embedding(walk.segments(name), delay, 3), 0
        later = [f"{steps * delay / walk.rate_hz:.2f} s later ({unit})" for steps in (1, 2)]
        labels = (f"{quantity} ({unit})", later[0], later[1])
    traces = tuple(
        Trace(pass_.number, pass_.time_s[run][first : first + len(points)], points)
        for (pass_, run), points in zip(walk.stretches(name), states, strict=True)
        if len(points)
    )
    return Portrait(labels, traces)
