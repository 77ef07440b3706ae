"""Catalogue entries of the chaos features."""

from gaitvid.analysis.catalogue.spec import FeatureSpec
from gaitvid.core.types import JOINTS, SIDES, other_side

_JOINT_SIGNALS = {f"{side}_{joint}": f"{side.capitalize()} {joint}" for side in SIDES for joint in JOINTS}
SIGNALS = {**_JOINT_SIGNALS, "com": "Centre of mass"}
"""The label of each signal that has phase spaces, by its name."""

_SPACES = {"differential": "with its velocity and acceleration", "delay": "with delayed copies of itself"}
_NEEDS = "4 strides and 200 samples; exploratory under 25 strides"
_NOISE_RAISES = "Tracking jitter raises it strongly."

# The end of a feature's name: its label, its unit, and its meaning for a movement.
_DESCRIPTORS = {
    "lle": (
        "Lyapunov exponent",
        "1/s",
        "How fast two nearly equal movements of {} drift apart within half a stride. Higher is less stable.",
    ),
    "cordim": (
        "correlation dimension",
        "",
        "How much room the strides of {} fill: about 1 if all trace the same loop, more if they scatter.",
    ),
    "apen": (
        "approximate entropy",
        "",
        f"How hard the next moment of {{}} is to predict. Higher is less regular. {_NOISE_RAISES}",
    ),
    "sampen": (
        "sample entropy",
        "",
        "How irregular the movement of {} is. It depends less on the length of the walk than approximate "
        f"entropy. {_NOISE_RAISES}",
    ),
    "lle_per_stride": (
        "Lyapunov exponent per stride",
        "1/stride",
        "How fast two nearly equal movements of {} drift apart, per stride so that cadence does not count.",
    ),
}
_THESIS = ("lle", "cordim", "apen")


def _subject(signal: str) -> str:
    return "the height of the centre of mass" if signal == "com" else f"the {SIGNALS[signal].lower()} angle"


def _needs(signal: str, amount: str = _NEEDS) -> str:
    return f"Body points (video or markers), {amount}" if signal == "com" else amount


def _in_space(signal: str, space: str, descriptor: str) -> FeatureSpec:
    label, unit, meaning = _DESCRIPTORS[descriptor]
    thesis = signal != "com" and descriptor in _THESIS
    return FeatureSpec(
        f"{signal}_{space}_{descriptor}",
        f"{SIGNALS[signal]} {label} ({space} space)",
        unit,
        meaning.format(f"{_subject(signal)} (taken {_SPACES[space]})"),
        _needs(signal),
        "Chaos descriptors" if thesis else "Further chaos descriptors",
        thesis=thesis,
    )


def _of_signal_itself(signal: str, descriptor: str) -> FeatureSpec:
    label, unit, meaning = _DESCRIPTORS[descriptor]
    return FeatureSpec(
        f"{signal}_{descriptor}",
        f"{SIGNALS[signal]} {label}",
        unit,
        meaning.format(_subject(signal)),
        _needs(signal),
        "Further chaos descriptors",
    )


def _stability(signal: str, term: str, span: str, amount: str) -> FeatureSpec:
    return FeatureSpec(
        f"{signal}_stability_{term}_per_stride",
        f"{SIGNALS[signal]} {term}-term divergence",
        "1/stride",
        f"How fast nearly equal movements of {_subject(signal)} drift apart over {span}, computed as gait "
        "laboratories do (local dynamic stability). Higher is less stable.",
        _needs(signal, f"the set number of whole strides (15 by default){amount}"),
        "Local dynamic stability",
    )


def _embedding(signal: str, ending: str, label: str, unit: str, what: str) -> FeatureSpec:
    return FeatureSpec(
        f"{signal}_embedding_{ending}",
        f"{SIGNALS[signal]} embedding {label}",
        unit,
        f"The {what} in the delay space of {_subject(signal)}. Delay-space descriptors compare best "
        "between recordings in which it is equal.",
        _needs(signal),
        "Embedding",
        describes_gait=False,
    )


def _coordination() -> list[FeatureSpec]:
    phases = {
        "phase_deg": ("phase", "°", "How far the arm leads in the swing of {}; 0 is in step, negative lags."),
        "phase_sd_deg": (
            "phase variability",
            "°",
            "How loosely the timing of {} is coupled. Higher is looser.",
        ),
    }
    return [
        FeatureSpec(
            f"{side}_arm_leg_{ending}",
            f"{side.capitalize()} arm with {other_side(side)} leg, {label}",
            unit,
            meaning.format(f"the {side} shoulder and the {other_side(side)} hip together"),
            f"An arm that is seen and swings, {_NEEDS}",
            "Arm-leg coordination",
        )
        for side in SIDES
        for ending, (label, unit, meaning) in (
            {name: _DESCRIPTORS[name] for name in _THESIS} | phases
        ).items()
    ]


_IN_SPACES = [
    _in_space(signal, space, name) for signal in SIGNALS for space in _SPACES for name in _DESCRIPTORS
]

SPECS: tuple[FeatureSpec, ...] = (
    *sorted(_IN_SPACES, key=lambda spec: not spec.thesis),
    *(_of_signal_itself(signal, name) for signal in SIGNALS for name in ("apen", "sampen")),
    *(_stability(signal, "short", "half a stride", "") for signal in SIGNALS),
    *(_stability(signal, "long", "4 to 10 strides", ", 15 of them unbroken") for signal in SIGNALS),
    *_coordination(),
    *(_embedding(signal, "delay_s", "delay", "s", "time between the copies") for signal in SIGNALS),
    *(_embedding(signal, "dimension", "dimension", "", "number of copies") for signal in SIGNALS),
)
