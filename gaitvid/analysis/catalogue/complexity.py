"""Catalogue entries of the complexity features.

`WALK_SPECS` are those of every walk with angles. The rest of `SPECS` come only from force, stride-interval
and centre-of-pressure records.
"""

from gaitvid.analysis.catalogue import records
from gaitvid.analysis.catalogue.spec import FeatureSpec
from gaitvid.core.landmarks import Point, point
from gaitvid.core.types import JOINTS, SIDES, Side

ANGLE_PLANES = {
    "knees": ("left_knee", "right_knee"),
    **{f"{side}_hip_knee": (f"{side}_hip", f"{side}_knee") for side in SIDES},
}
DFA_NAMES = {1: "dfa_alpha", 2: "dfa2_alpha", 3: "dfa3_alpha", 4: "dfa4_alpha"}
MOMENT_ORDERS = (2, 3, 4)

_LEG, _ARM = ("hip", "knee", "ankle"), ("shoulder", "elbow", "wrist")


def _points(parts: tuple[str, ...], sides: tuple[Side, ...] = SIDES) -> tuple[Point, ...]:
    return tuple(point(side, part) for side in sides for part in parts)


LIMB_SETS: dict[str, tuple[Side | None, tuple[Point, ...]]] = {
    **{f"{side}_leg": (side, _points(_LEG, (side,))) for side in SIDES},
    **{f"{side}_arm": (side, _points(_ARM, (side,))) for side in SIDES},
    "legs": (None, _points(_LEG)),
    "arms": (None, _points(_ARM)),
    "limbs": (None, _points(_LEG + _ARM)),
    "body": (None, (Point.NOSE, *_points((*_LEG, *_ARM, "heel", "toe")))),
}
"""Each set's side, if it has one, and its points."""

# Name, member of SymbolComplexity, label, unit, meaning.
_SYMBOL_ROWS = (
    (
        "alphabet",
        "alphabet",
        "number of states",
        "",
        "How many distinct postures are dwelt in, plus one for the transitions.",
    ),
    (
        "words",
        "words",
        "number of words",
        "",
        "How many different combinations of posture and dwell time occur.",
    ),
    (
        "lempel_ziv",
        "lempel_ziv",
        "Lempel-Ziv complexity",
        "",
        "How little the order of postures repeats itself; higher is less regular.",
    ),
    (
        "appearance",
        "appearance",
        "appearance complexity",
        "",
        "How far postures are from coming once in every stride; 0 is perfectly regular.",
    ),
    (
        "c1",
        "patterns",
        "patterns (C1)",
        "",
        "How many different rounds of postures occur; 1 is perfectly regular.",
    ),
    (
        "c2",
        "iterated_patterns",
        "iterated patterns (C2)",
        "",
        "How many patterns it takes to cover the order of postures; 1 is perfectly regular.",
    ),
    (
        "deviation_frames",
        "deviation",
        "timing deviation",
        "frames",
        "How unevenly a posture returns from stride to stride; 0 is perfectly regular.",
    ),
)
SYMBOL_MEASURES = {name: member for name, member, *_ in _SYMBOL_ROWS}

_ANGLES = "4 strides and 200 samples; exploratory under 25 strides"
_WINDOW = "3 strides of one foot in a row; exploratory under 10 such windows"
_SERIES = "{} strides of one foot, in runs of {} or more; exploratory under 256"


def _label(name: str) -> str:
    return name.replace("_", " ").capitalize()


def _chain(name: str, label: str, path: str, needs: str) -> list[FeatureSpec]:
    rows = (
        (
            "h",
            "entropy density h",
            "bits/symbol",
            f"How unpredictable the path of {path} is; near 0 if it retraces itself. Noise raises it.",
        ),
        (
            "e",
            "effective complexity E",
            "bits",
            f"How much pattern the path of {path} holds. It grows with length and falls with noise.",
        ),
        ("d", "path dimension D", "", f"How jagged the path of {path} is; 1 for a smooth line."),
    )
    return [
        FeatureSpec(f"{name}_chain_{key}", f"{label}: {title}", unit, meaning, needs, "Chain code")
        for key, title, unit, meaning in rows
    ]


def _spectrum(name: str, needs: str) -> FeatureSpec:
    meaning = (
        f"How widely the {_label(name).lower()} signal is spread over frequencies; low for a pure rhythm."
    )
    return FeatureSpec(
        f"{name}_spectral_entropy", f"{_label(name)}: spectral entropy", "nats", meaning, needs, "Spectrum"
    )


def _stride_series(name: str) -> list[FeatureSpec]:
    def spec(key: str, title: str, meaning: str, strides: int = 64, run: int = 16) -> FeatureSpec:
        needs = _SERIES.format(strides, run)
        return FeatureSpec(f"{name}_{key}", f"{_label(name)}: {title}", "", meaning, needs, "Stride series")

    memory = (
        "How much a stride depends on earlier ones: 0.5 for no memory, about 0.8 to 1.0 in healthy walking."
    )
    specs = [
        spec(key, f"DFA exponent, order {order}", memory, max(64, 48 * order), 12 * order)
        for order, key in DFA_NAMES.items()
    ]
    for q in MOMENT_ORDERS:
        clustering = (
            "How strongly similar stride times cluster at ever finer scales. Coarse timing raises it."
        )
        fit = "How closely the factorial moments follow one power law; 1 for exactly."
        specs.append(spec(f"moment{q}_slope", f"factorial moment slope, order {q}", clustering))
        specs.append(spec(f"moment{q}_r2", f"factorial moment fit R², order {q}", fit))
    specs.append(
        spec("sampen", "sample entropy", "How hard a stride time is to predict from the two before.", 200, 8)
    )
    return [*specs, _spectrum(name, _SERIES.format(25, 8))]


def _recurrence(name: str, label: str, unit: str, meaning: str, needs: str = _WINDOW) -> FeatureSpec:
    return FeatureSpec(name, label, unit, meaning, needs, "Recurrence structure")


def _recurrence_specs() -> list[FeatureSpec]:
    with_points = f"Body points; {_WINDOW}"
    specs = [
        _recurrence(f"{limbs}_recurrence_{name}", f"{_label(limbs)}: {label}", unit, meaning, with_points)
        for limbs in LIMB_SETS
        for name, _, label, unit, meaning in _SYMBOL_ROWS
    ]
    slowness = "Stride time divided by leg length: how slow the rhythm is for the person's size."
    specs.append(
        _recurrence(
            "recurrence_step_period_s_per_m",
            "Stride time for leg length",
            "s/m",
            slowness,
            f"Height; {_WINDOW}",
        )
    )
    for side in SIDES:
        for phase in ("stance", "swing"):
            meaning = f"How much the {phase} time changes among three strides in a row."
            specs.append(
                _recurrence(
                    f"{side}_recurrence_{phase}_sd_s",
                    f"{_label(side)} {phase} time: short-term SD",
                    "s",
                    meaning,
                )
            )
        meaning = "How far the wrist swings fore and aft, without the widest of each three swings."
        specs.append(
            _recurrence(
                f"{side}_recurrence_arm_range",
                f"{_label(side)} wrist range",
                "leg lengths",
                meaning,
                with_points,
            )
        )
    return specs


def _walk_specs() -> list[FeatureSpec]:
    specs = []
    for name, angles in ANGLE_PLANES.items():
        plane = " against ".join(angle.replace("_", " ") for angle in angles)
        specs += _chain(name, plane.capitalize(), plane, _ANGLES)
    for side in SIDES:
        for joint in JOINTS:
            path = f"the {side} {joint}'s angle, velocity and acceleration"
            specs += _chain(
                f"{side}_{joint}_differential", f"{_label(side)} {joint}, differential space", path, _ANGLES
            )
    specs += [_spectrum(f"{side}_{joint}", _ANGLES) for side in SIDES for joint in JOINTS]
    return [
        *specs,
        *_recurrence_specs(),
        *(spec for side in SIDES for spec in _stride_series(f"{side}_stride_time")),
    ]


WALK_SPECS: tuple[FeatureSpec, ...] = tuple(_walk_specs())
SPECS: tuple[FeatureSpec, ...] = (
    *WALK_SPECS,
    *records.UNSIDED_SPECS,
    *_stride_series("stride_time"),
    *_chain("force", "Left against right foot force", "left against right foot force", records.FORCE_RECORD),
    _spectrum("total_force", records.FORCE_RECORD),
    *records.FORCE_SPECS,
    *_chain("sway", "Centre of pressure", "the centre of pressure", records.PRESSURE_RECORD),
    *records.SWAY_SPECS,
)
