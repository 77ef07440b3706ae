"""Measures of nonlinear dynamics on plain arrays.

An estimator takes one array, or a list of segments whose joins it never crosses, and returns a `Measure`:
a value with its curve and parameters, or the reason that there is none.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gaitvid.dynamics.chaos.dimension import correlation_dimension
    from gaitvid.dynamics.chaos.embedding import (
        delay_embedding,
        differential_embedding,
        embedding_delay,
        embedding_dimension,
    )
    from gaitvid.dynamics.chaos.lyapunov import Stability, largest_lyapunov, local_stability
    from gaitvid.dynamics.chaos.noise import noise_level, surrogate_test
    from gaitvid.dynamics.chaos.signal_type import Character, SignalType, characterise, signal_type
    from gaitvid.dynamics.complexity.phrases import lempel_ziv
    from gaitvid.dynamics.complexity.recurrence import (
        RecurrenceStructure,
        SymbolComplexity,
        recurrence_structure,
        symbol_complexity,
    )
    from gaitvid.dynamics.complexity.regularity import approximate_entropy, sample_entropy
    from gaitvid.dynamics.complexity.scaling import dfa, factorial_moment, factorial_moment_slope
    from gaitvid.dynamics.complexity.spectrum import (
        choose_reference,
        kl_entropy,
        renormalized_entropy,
        shannon_entropy,
        spectral_entropy,
    )
    from gaitvid.dynamics.complexity.trajectory_entropy import ChainEntropy, chain_entropy
    from gaitvid.dynamics.measure import Curve, Measure

__all__ = [
    "ChainEntropy",
    "Character",
    "Curve",
    "Measure",
    "RecurrenceStructure",
    "SignalType",
    "Stability",
    "SymbolComplexity",
    "approximate_entropy",
    "chain_entropy",
    "characterise",
    "choose_reference",
    "correlation_dimension",
    "delay_embedding",
    "dfa",
    "differential_embedding",
    "embedding_delay",
    "embedding_dimension",
    "factorial_moment",
    "factorial_moment_slope",
    "kl_entropy",
    "largest_lyapunov",
    "lempel_ziv",
    "local_stability",
    "noise_level",
    "recurrence_structure",
    "renormalized_entropy",
    "sample_entropy",
    "shannon_entropy",
    "signal_type",
    "spectral_entropy",
    "surrogate_test",
    "symbol_complexity",
]

# A module is loaded when one of its names is first used, since SciPy takes a while to import.
_MODULES = {
    "chaos.dimension": ("correlation_dimension",),
    "chaos.embedding": (
        "delay_embedding",
        "differential_embedding",
        "embedding_delay",
        "embedding_dimension",
    ),
    "chaos.lyapunov": ("Stability", "largest_lyapunov", "local_stability"),
    "chaos.noise": ("noise_level", "surrogate_test"),
    "chaos.signal_type": ("Character", "SignalType", "characterise", "signal_type"),
    "complexity.phrases": ("lempel_ziv",),
    "complexity.recurrence": (
        "RecurrenceStructure",
        "SymbolComplexity",
        "recurrence_structure",
        "symbol_complexity",
    ),
    "complexity.regularity": ("approximate_entropy", "sample_entropy"),
    "complexity.scaling": ("dfa", "factorial_moment", "factorial_moment_slope"),
    "complexity.spectrum": (
        "choose_reference",
        "kl_entropy",
        "renormalized_entropy",
        "shannon_entropy",
        "spectral_entropy",
    ),
    "complexity.trajectory_entropy": ("ChainEntropy", "chain_entropy"),
    "measure": ("Curve", "Measure"),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
