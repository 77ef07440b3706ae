import numpy as np
import pytest

from gaitvid.core.errors import UsageError
from gaitvid.dynamics.complexity.trajectory_entropy import (
    STEPS,
    chain_entropy,
    grid_path,
    path_code,
    path_length,
)
from validation.known_curves import henon_heiles_orbit, quadratic_koch_curve


def code_of(points, cell=1.0):
    return path_code(grid_path(np.array(points, dtype=float), cell)).tolist()


def wandering(dimensions, samples=1500, seed=0):
    steps = np.random.default_rng(seed).normal(size=(samples, dimensions))
    return np.cumsum(steps, axis=0)


def test_an_octagon_spells_freemans_alphabet():
    octagon = [(1, 0), (2, 0), (3, 1), (3, 2), (2, 3), (1, 3), (0, 2), (0, 1), (1, 0)]
    assert code_of(octagon) == [0, 1, 2, 3, 4, 5, 6, 7]


def test_a_sloping_line_snaps_to_the_nearest_nodes():
    # y = 0.4 x meets x = 1, 2 at 0.4, 0.8; y = 1 at x = 2.5, which goes up to 3; x = 4, 5 at 1.6, 2.
    assert code_of([(0, 0), (5, 2)]) == [0, 1, 0, 1, 0]


def test_extra_samples_on_the_same_lines_change_nothing():
    corners = wandering(2, 50) * 3
    dense = np.column_stack([np.interp(np.arange(49 * 4 + 1) / 4, np.arange(50), axis) for axis in corners.T])
    assert code_of(dense) == code_of(corners)


@pytest.mark.parametrize(("dimensions", "alphabet"), [(2, 8), (3, 26)])
def test_the_code_redraws_the_path_with_the_whole_alphabet(dimensions, alphabet):
    nodes = grid_path(wandering(dimensions, 4000) * 5, 1.0)
    code = path_code(nodes)
    assert len(set(code)) == alphabet
    assert np.array_equal(nodes[0] + np.cumsum(STEPS[dimensions][code], axis=0), nodes[1:])


def test_diagonals_count_their_true_length():
    assert path_length(grid_path(np.array([[0.0, 0], [4, 4]]), 1)) == pytest.approx(4 * 2**0.5)
    assert path_length(grid_path(np.array([[0.0, 0, 0], [4, 4, 4]]), 1)) == pytest.approx(4 * 3**0.5)


@pytest.mark.parametrize("level", [1, 2, 3, 4])
def test_the_koch_curve_on_its_own_grid_has_five_steps_for_each_third(level):
    assert path_length(grid_path(quadratic_koch_curve(6), 3.0**-level)) == pytest.approx(5**level)


@pytest.mark.parametrize("cell", [0.002, 0.003])
def test_dimension_of_the_quadratic_koch_curve(cell):
    # Nine levels keep the curve's own smallest step far below the cell.
    found = chain_entropy(quadratic_koch_curve(9), cell, max_block=1).dimension.value
    assert found == pytest.approx(np.log(5) / np.log(3), rel=0.02)


def test_a_circle_has_dimension_one():
    angle = np.linspace(0, 2 * np.pi, 2000)
    circle = np.column_stack([np.cos(angle), np.sin(angle)])
    assert chain_entropy(circle, 0.01).dimension.value == pytest.approx(1, abs=0.01)


def test_henon_heiles_orbits_order_as_straight_regular_chaotic():
    def h(*start):
        orbit = henon_heiles_orbit(*start)
        return chain_entropy(orbit, 0.05, rotations=3, max_block=1).entropy_density.value

    straight = [h(0, 0.5), h(0.3 * np.cos(np.pi / 6), -0.3 * np.sin(np.pi / 6))]
    regular = [h(0.1, 0.05), h(0.2, 0.0)]
    chaotic = [h(0.5, 0.1), h(0.2, 0.45)]
    assert max(straight) < 0.06
    assert max(straight) < min(regular)
    assert max(regular) < min(chaotic)


def test_rotations_keep_the_lowest_h_and_the_path_stays_on_the_data():
    time = np.arange(3000) * 0.21
    slanted = np.outer(np.sin(time), [np.cos(np.pi / 6), np.sin(np.pi / 6)]) + 5
    slanted += np.random.default_rng(0).normal(0, 0.004, slanted.shape)
    plain, turned = chain_entropy(slanted, 0.05), chain_entropy(slanted, 0.05, rotations=3)
    assert turned.entropy_density.value < plain.entropy_density.value / 2
    assert np.abs(turned.paths[0].mean(axis=0) - 5).max() < 0.05


def test_rotations_in_space_never_raise_h():
    path = wandering(3)
    assert (
        chain_entropy(path, 1, rotations=4).entropy_density.value
        <= chain_entropy(path, 1).entropy_density.value
    )


def test_the_jump_at_a_join_is_not_coded():
    first, second = wandering(2, seed=1), wandering(2, seed=2) + 1000
    apart = chain_entropy([first, second], 1.0)
    alone = sum(len(chain_entropy(path, 1.0).codes[0]) for path in (first, second))
    assert sum(map(len, apart.codes)) == pytest.approx(alone, rel=0.03)


def test_e_is_seeded_and_grows_with_the_largest_block():
    def e(**options):
        return chain_entropy(wandering(2), 0.3, **options).effective_complexity.value

    assert e() == e() != e(seed=1)
    assert e(max_block=5) < e(max_block=30)


@pytest.mark.parametrize(("cell", "advice"), [(1e-9, "larger cell"), (1e3, "smaller cell")])
def test_an_unsuitable_cell_gives_advice(cell, advice):
    assert advice in chain_entropy(wandering(2), cell).entropy_density.reason


def test_four_dimensions_are_refused():
    with pytest.raises(UsageError, match="shape"):
        chain_entropy(wandering(4), 1.0)
