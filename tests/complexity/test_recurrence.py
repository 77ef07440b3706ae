from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import pdist, squareform

from gaitvid.dynamics.complexity.recurrence import (
    SymbolComplexity,
    markov_utility,
    recurrence_structure,
    symbol_complexity,
    symbol_entropy,
)

SUPPLEMENT = [int(symbol) for symbol in "00111022003" + "000111022003" + "00010220444"]


def three_cycles(noise=0.01, seed=0):
    """Dwell at three corners in turn, with a short flight between them."""
    corners = np.array([(0, 0), (1, 0), (0, 1)] * 3 + [(0, 0)], dtype=float)
    legs = [
        start + np.r_[np.zeros(8), 1 / 3, 2 / 3][:, None] * (end - start) for start, end in pairwise(corners)
    ]
    return np.vstack(legs) + np.random.default_rng(seed).normal(0, noise, (90, 2))


def symbols_by_definition(distances, eps):
    labels = (connected_components(distances < eps)[1] + 1).tolist()
    padded = [None, *labels, None]
    dwelling = [label if label in (padded[i], padded[i + 2]) else 0 for i, label in enumerate(labels)]
    sizes = Counter(dwelling)
    return [label if sizes[label] > 4 else 0 for label in dwelling]


def test_the_supplements_worked_example():
    assert symbol_complexity(SUPPLEMENT, [0, 11, 23]) == SymbolComplexity(
        alphabet=5,
        words=8,
        lempel_ziv=6,
        appearance=pytest.approx(0.25),
        patterns=2,
        iterated_patterns=2,
        deviation=pytest.approx(0.75),
    )
    assert symbol_entropy(SUPPLEMENT) == pytest.approx(1.972282, abs=1e-6)
    assert markov_utility(SUPPLEMENT) == pytest.approx(0.551478, abs=1e-6)


@pytest.mark.parametrize("shift", range(10))
def test_a_perfectly_regular_gait_has_one_pattern_wherever_the_window_starts(shift):
    found = symbol_complexity(np.roll([1, 1, 1, 0, 2, 2, 0, 3, 3, 0] * 3, shift), [0, 10, 20])
    assert (found.patterns, found.iterated_patterns, found.deviation) == (1, 1, 0)


def test_measures_without_a_qualifying_state_are_missing():
    assert symbol_complexity([1, 1, 0, 2, 2, 0, 3, 3, 0], [0, 3, 6]).deviation is None
    blank = symbol_complexity([0] * 9, [0, 3, 6])
    assert (blank.appearance, blank.patterns, blank.iterated_patterns) == (None, None, None)


@pytest.mark.parametrize("rule", ["entropy", "markov"])
def test_three_dwelling_places_become_three_states(rule):
    found = recurrence_structure(three_cycles(noise=0.001).round(2), rule)
    assert found.symbols.tolist() == ([1] * 8 + [0] * 2 + [2] * 8 + [0] * 2 + [3] * 8 + [0] * 2) * 3
    assert found.matrix()[0, 30] and not found.matrix()[0, 10]


@pytest.mark.parametrize(("rule", "score"), [("entropy", symbol_entropy), ("markov", markov_utility)])
def test_the_sweep_matches_connected_components_and_misses_no_eps(rule, score):
    points = three_cycles(noise=0.08)
    distances = squareform(pdist(points))
    found = recurrence_structure(points, rule)
    curve = found.eps.curve
    assert curve.y == pytest.approx([score(symbols_by_definition(distances, eps)) for eps in curve.x])
    dense = [score(symbols_by_definition(distances, eps)) for eps in np.linspace(0.001, curve.x[-1], 150)]
    assert score(found.symbols) >= max(dense) - 1e-9
