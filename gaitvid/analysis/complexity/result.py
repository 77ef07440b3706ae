"""The values of the further measures, with the details that the window and the report draw."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields

from gaitvid.analysis.complexity.settings import ComplexitySettings
from gaitvid.core.features import FeatureValue, Tier, value_or
from gaitvid.core.types import Floats, Side
from gaitvid.dynamics.complexity.recurrence import RecurrenceStructure
from gaitvid.dynamics.complexity.spectrum import spectral_entropy
from gaitvid.dynamics.complexity.trajectory_entropy import chain_entropy, no_chain_entropy
from gaitvid.dynamics.measure import Curve, Measure, missing


@dataclass(frozen=True, eq=False)
class ChainPath:
    """A trajectory as its chain code sees it: each segment's grid nodes, in the units of the axes."""

    paths: tuple[Floats, ...]
    axis_labels: tuple[str, ...]
    cell: float


@dataclass(frozen=True, eq=False)
class RecurrenceWindow:
    """A typical window of one limb set. `structure.matrix()` is its plot, `structure.symbols` its strip."""

    structure: RecurrenceStructure
    time_s: Floats
    stride_starts_s: tuple[float, ...]
    side: Side
    pass_number: int
    window_count: int


@dataclass(frozen=True, eq=False)
class ComplexityResult:
    """`values` has every name; the other fields hold only what could be computed.

    `chains` is keyed by trajectory (`left_hip_knee`), `recurrences` by limb set (`left_leg`), and `spectra`
    (513 shares that sum to 1) by signal (`left_knee`). `curves` holds, under a title, whatever is drawn as
    y against x: spectra with their frequencies, DFA, factorial moments, path lengths, mean force curves.
    """

    values: dict[str, FeatureValue] = field(default_factory=dict)
    spectra: dict[str, Floats] = field(default_factory=dict)
    chains: dict[str, ChainPath] = field(default_factory=dict)
    recurrences: dict[str, RecurrenceWindow] = field(default_factory=dict)
    curves: dict[str, Curve] = field(default_factory=dict)


@dataclass(frozen=True)
class Support:
    """How far the amount of data carries a measure: a tier, or the reason that it is too little."""

    tier: Tier | None = None
    reason: str | None = None


def merged(parts: Iterable[ComplexityResult]) -> ComplexityResult:
    whole = ComplexityResult()
    for part in parts:
        for member in fields(whole):
            getattr(whole, member.name).update(getattr(part, member.name))
    return whole


def words(name: str) -> str:
    return name.replace("_", " ")


def feature_of(measure: Measure, tier: Tier | None = None) -> FeatureValue:
    feature = value_or(measure.value, measure.reason or "The measure is undefined for this signal.")
    return feature if feature.value is None else FeatureValue(feature.value, tier=tier)


def titled(name: str, topic: str, measure: Measure) -> dict[str, Curve]:
    """The measure's curve, if it has one, as an entry of `ComplexityResult.curves`."""
    return {f"{words(name).capitalize()}: {topic}": measure.curve} if measure.curve else {}


def measure_chain(
    name: str,
    path: Sequence[Floats],
    axes: tuple[str, ...],
    cell: float,
    settings: ComplexitySettings,
    support: Support,
) -> ComplexityResult:
    """`{name}_chain_h`, `_e` and `_d` of a trajectory."""
    if support.reason:
        chain = no_chain_entropy(support.reason)
    else:
        chain = chain_entropy(
            path, cell, settings.chain_rotations, settings.chain_max_block, seed=settings.seed
        )
    measures = {"h": chain.entropy_density, "e": chain.effective_complexity, "d": chain.dimension}
    return ComplexityResult(
        values={
            f"{name}_chain_{key}": feature_of(measure, support.tier) for key, measure in measures.items()
        },
        chains={name: ChainPath(chain.paths, axes, cell)} if chain.paths else {},
        curves=titled(name, "path length by cell size", chain.dimension),
    )


def measure_spectrum(
    name: str, segments: Sequence[Floats], rate_hz: float, settings: ComplexitySettings, support: Support
) -> ComplexityResult:
    """`{name}_spectral_entropy`, and the spectrum from which a cohort computes the relative entropies."""
    if support.reason:
        measure = missing(support.reason)
    else:
        measure = spectral_entropy(
            segments, rate_hz, "fpe" if settings.spectrum_order_by_fpe else settings.spectrum_order
        )
    return ComplexityResult(
        values={f"{name}_spectral_entropy": feature_of(measure, support.tier)},
        spectra={name: measure.curve.y} if measure.curve else {},
        curves=titled(name, "spectrum", measure),
    )
