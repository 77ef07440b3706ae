"""Measures of nonlinear dynamics on plain arrays.

An estimator takes one array, or a list of segments whose joins it never crosses, and returns a `Measure`:
a value with its curve and parameters, or the reason that there is none.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gaitvid.dynamics.character import Character, characterise
    from gaitvid.dynamics.dimension import correlation_dimension
    from gaitvid.dynamics.embedding import delay_embedding, differential_embedding
    from gaitvid.dynamics.embedding_choice import embedding_delay, embedding_dimension
    from gaitvid.dynamics.factorial_moments import factorial_moment, factorial_moment_slope
    from gaitvid.dynamics.fluctuation import dfa
    from gaitvid.dynamics.jitter import noise_level
    from gaitvid.dynamics.lyapunov import largest_lyapunov
    from gaitvid.dynamics.measure import Curve, Measure
    from gaitvid.dynamics.phrases import lempel_ziv
    from gaitvid.dynamics.recurrence import RecurrenceStructure, recurrence_structure
    from gaitvid.dynamics.regularity import approximate_entropy, sample_entropy
    from gaitvid.dynamics.relative_entropy import (
        choose_reference,
        kl_entropy,
        renormalized_entropy,
        shannon_entropy,
    )
    from gaitvid.dynamics.spectrum import spectral_entropy
    from gaitvid.dynamics.stability import Stability, local_stability
    from gaitvid.dynamics.state_patterns import SymbolComplexity, symbol_complexity
    from gaitvid.dynamics.surrogates import surrogate_test
    from gaitvid.dynamics.trajectory_entropy import ChainEntropy, chain_entropy

__all__ = [
    "ChainEntropy",
    "Character",
    "Curve",
    "Measure",
    "RecurrenceStructure",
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
    "spectral_entropy",
    "surrogate_test",
    "symbol_complexity",
]

# A module is loaded when one of its names is first used, since SciPy takes a while to import.
_MODULES = {
    "character": ("Character", "characterise"),
    "dimension": ("correlation_dimension",),
    "embedding": ("delay_embedding", "differential_embedding"),
    "embedding_choice": ("embedding_delay", "embedding_dimension"),
    "factorial_moments": ("factorial_moment", "factorial_moment_slope"),
    "fluctuation": ("dfa",),
    "jitter": ("noise_level",),
    "lyapunov": ("largest_lyapunov",),
    "measure": ("Curve", "Measure"),
    "phrases": ("lempel_ziv",),
    "recurrence": ("RecurrenceStructure", "recurrence_structure"),
    "regularity": ("approximate_entropy", "sample_entropy"),
    "relative_entropy": ("choose_reference", "kl_entropy", "renormalized_entropy", "shannon_entropy"),
    "spectrum": ("spectral_entropy",),
    "stability": ("Stability", "local_stability"),
    "state_patterns": ("SymbolComplexity", "symbol_complexity"),
    "surrogates": ("surrogate_test",),
    "trajectory_entropy": ("ChainEntropy", "chain_entropy"),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
