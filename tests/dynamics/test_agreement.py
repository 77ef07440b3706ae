"""The fast estimators against nolds, and against their definitions computed by brute force."""

import numpy as np
import pytest
from scipy.io import loadmat
from scipy.spatial.distance import cdist

from gaitvid import dynamics
from gaitvid.dynamics.chaos.embedding import nearest_pairs
from validation.chaos_reference import textbook_apen, textbook_stability
from validation.chaos_systems import henon, lorenz

pytestmark = pytest.mark.filterwarnings("ignore:pkg_resources")


@pytest.fixture(scope="module")
def flow():
    return lorenz(1_200)


@pytest.mark.parametrize("name", ["exponent", "dimension", "sample entropy"])
def test_agrees_with_nolds(name, flow):
    from benchmarks.chaos import OURS, by_nolds

    assert OURS[name](flow) == pytest.approx(by_nolds(name, flow), rel=1e-9)


@pytest.mark.parametrize("m", [1, 2, 3])
def test_approximate_entropy_is_that_of_pincus(m):
    values = henon(500)
    expected = textbook_apen(values, m, 0.2 * values.std())
    assert dynamics.approximate_entropy(values, m).value == pytest.approx(expected)


def test_approximate_entropy_of_states(flow):
    states = dynamics.differential_embedding(flow[:600])[0]
    assert dynamics.approximate_entropy(states).value == pytest.approx(textbook_apen(states, 2, 0.2))


def test_no_template_crosses_a_join():
    segments = list(np.random.default_rng(0).permutation(henon(600).reshape(60, 10)))
    templates = np.array([part[i : i + 3] for part in segments for i in range(8)])
    shorter, longer = (
        (cdist(templates[:, :m], templates[:, :m], "chebyshev") <= 0.2 * np.std(segments)).sum() - 480
        for m in (2, 3)
    )
    assert dynamics.sample_entropy(segments).value == pytest.approx(np.log(shorter / longer))


def test_correlation_sum_leaves_out_the_theiler_window_within_segments_only(flow):
    states = dynamics.delay_embedding([flow[:300], flow[300:700]], 10, 3)
    points, radii = np.concatenate(states), np.array([0.2, 0.33, 0.5])
    clock = np.concatenate([np.arange(len(part)) + 10_000 * number for number, part in enumerate(states)])
    distances = cdist(points, points)[np.abs(clock[:, None] - clock) > 25] / np.sqrt(
        points.var(axis=0).mean()
    )
    curve = dynamics.correlation_dimension(states, theiler=25, radii=radii).curve
    assert np.exp(curve.y) == pytest.approx([np.mean(distances <= radius) for radius in radii])


def test_neighbours_are_the_nearest_outside_the_window(flow):
    points = dynamics.delay_embedding(flow, 10, 3)[0]
    clock = np.arange(len(points))
    distances = np.where(np.abs(clock[:, None] - clock) > 40, cdist(points, points), np.inf)
    expected = {
        (row, other) for row, others in enumerate(distances.argsort(axis=1)[:, :4]) for other in others
    }
    assert set(map(tuple, nearest_pairs(points, clock, clock, 40, 4))) == expected
    assert len(nearest_pairs(points, clock, clock, 40, 2.25)) == pytest.approx(2.25 * len(points), abs=3)


def test_no_pair_is_followed_across_a_join():
    # Each segment doubles its distance from zero in a step, so every pair does; a join would break that.
    starts = np.random.default_rng(0).uniform(1, 2, 40)
    segments = [start * 2.0 ** np.arange(8) for start in starts]
    measure = dynamics.largest_lyapunov(segments, 1, theiler=8, fit_s=(0, 4), neighbours=2)
    assert measure.value == pytest.approx(np.log(2))


def test_interval_of_sample_entropy_is_the_jackknife_over_segments():
    segments = list(henon(1_200).reshape(12, 100))
    spread = np.std(segments)
    left_out = []
    for index in range(12):
        rest = segments[:index] + segments[index + 1 :]
        left_out.append(dynamics.sample_entropy(rest, r=0.2 * spread / np.std(rest)).value)
    measure = dynamics.sample_entropy(segments)
    margin = 2.200985 * np.sqrt(11 * np.var(left_out))
    assert measure.interval == pytest.approx((measure.value - margin, measure.value + margin))


def test_local_stability_on_a_real_treadmill_walk(shared_data):
    content = loadmat(shared_data / "treadmill" / "testdata.mat", simplify_cells=True)
    strikes = content["events"]["lhs"][:61] - 1
    velocity = np.gradient(content["CoM_ML"][strikes[0] : strikes[-1] + 1])
    short, long = textbook_stability(velocity, strikes[:51] - strikes[0])
    ours = dynamics.local_stability(velocity, strikes - strikes[0], cycle_count=50)
    assert ours.short_term.value == pytest.approx(short, rel=0.02)
    assert ours.long_term.value == pytest.approx(long, abs=0.002)
