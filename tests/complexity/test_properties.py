"""What must hold for every measure: no dependence on unit or zero, and a reason for unusable input."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from gaitvid.dynamics.complexity.recurrence import recurrence_structure
from gaitvid.dynamics.complexity.scaling import dfa, factorial_moment_slope
from gaitvid.dynamics.complexity.spectrum import spectral_entropy
from gaitvid.dynamics.complexity.trajectory_entropy import chain_entropy

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def measures(path, unit=1.0):
    """Every measure of a (samples, 2) path whose lengths are in `unit`."""
    chain = chain_entropy(path, 0.5 * unit)
    return [
        chain.entropy_density,
        chain.effective_complexity,
        chain.dimension,
        dfa(path[:, 0]),
        dfa(path[:, 0], 4),
        factorial_moment_slope(path[:, 0], 3),
        spectral_entropy(path[:, 0], 50.0),
        recurrence_structure(path[:100]).eps,
    ]


def random_path(seed):
    return np.cumsum(np.random.default_rng(seed).normal(size=(400, 2)), axis=0).round(2)


@settings(deadline=None, max_examples=20, derandomize=True)
@given(st.integers(0, 1000), st.floats(1e-3, 1e3), st.floats(-1e3, 1e3))
def test_unit_and_zero_do_not_matter(seed, unit, zero):
    path = random_path(seed)
    *plain, plain_eps = (measure.value for measure in measures(path))
    *moved, moved_eps = (measure.value for measure in measures((path + zero) * unit, unit))
    assert None not in plain
    assert moved == pytest.approx(plain, rel=1e-6, abs=1e-9)
    assert moved_eps == pytest.approx(plain_eps * unit, rel=1e-6)


def riddled(every):
    path = random_path(0)
    path[::every] = np.nan
    return path


@pytest.mark.parametrize(
    "path",
    [
        np.zeros((400, 2)),
        np.full((400, 2), 0.1),
        np.full((400, 2), np.nan),
        np.full((400, 2), np.inf),
        riddled(2),
        random_path(0)[:5],
        random_path(0)[:1],
        np.empty((0, 2)),
    ],
    ids=["zero", "constant", "nan", "infinite", "riddled", "tiny", "one", "empty"],
)
def test_unusable_input_gives_a_reason(path):
    assert all(measure.value is None and measure.reason for measure in measures(path))


@settings(deadline=None, max_examples=60, derandomize=True)
@given(
    arrays(
        float,
        st.tuples(st.integers(0, 250), st.just(2)),
        elements=st.floats(-20, 20, width=32) | st.just(np.nan),
    )
)
def test_any_input_gives_a_finite_value_or_a_reason(path):
    for measure in measures(path):
        assert measure.reason if measure.value is None else np.isfinite(measure.value)
