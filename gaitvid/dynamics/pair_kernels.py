"""The loops over pairs of states and over windows, compiled. None of them stores a matrix of distances.

They are written as plain loops over slices, which compile quickly and become vector instructions.
"""

import math

import numpy as np
from numpy.typing import NDArray

from gaitvid.core.compiling import compiled
from gaitvid.core.types import Floats, Ints

# Unsigned, which spares each look-up the test for a negative index.
Indices = NDArray[np.uint64]


@compiled
def add_log_distances(
    points: Floats,
    tangents: Floats,
    ahead: Ints,
    pairs: Ints,
    groups: Ints,
    weights: Floats,
    steps: Ints,
    floor: float,
    sums: Floats,
    counts: Floats,
) -> None:
    """Add each pair's weighted ln distance after the rising `steps` to its group's row, up to a join.

    Where `tangents` has columns, the part of the distance along the pair's mean tangent is left out.
    """
    for pair in range(len(pairs)):
        first, second, group = pairs[pair, 0], pairs[pair, 1], groups[pair]
        for column in range(len(steps)):
            step = steps[column]
            if step > ahead[first] or step > ahead[second]:
                break
            here, other = first + step, second + step
            squared = along = tangent_squared = 0.0
            for axis in range(points.shape[1]):
                squared += (points[here, axis] - points[other, axis]) ** 2
            for axis in range(tangents.shape[1]):
                tangent = tangents[here, axis] + tangents[other, axis]
                along += tangent * (points[here, axis] - points[other, axis])
                tangent_squared += tangent * tangent
            if tangent_squared > 0:
                squared -= along * along / tangent_squared
            if squared > floor * floor:
                sums[group, column] += weights[pair] * 0.5 * math.log(squared)
                counts[group, column] += weights[pair]


@compiled
def count_by_radius(
    axes: Floats,
    rows: Ints,
    stops: Ints,
    clock: Ints,
    blocks: Indices,
    theiler: int,
    squared_radii: Floats,
    first_guess: Indices,
    scratch: Floats,
    in_range: Indices,
    counts: Ints,
) -> None:
    """Count pairs in `counts[block, block, k]`, where radius k is the smallest that holds the pair.

    `axes` (axes, states) is sorted along its first row, and each of `rows` is paired with the states
    after it up to its stop. `first_guess` maps equal cells of squared distance, up to the largest
    radius, to the first radius that may hold them.
    """
    cells_per_unit = (len(first_guess) - 1) / squared_radii[-1]
    for position in range(len(rows)):
        row, stop = rows[position], stops[position]
        squares = scratch[: stop - row - 1]
        for k in range(len(squares)):
            squares[k] = 0.0
        for axis in range(len(axes)):
            own, others = axes[axis, row], axes[axis, row + 1 : stop]
            for k in range(len(squares)):
                squares[k] += (others[k] - own) * (others[k] - own)
        # Gathering the pairs in range without a branch costs less than guessing wrong at each.
        times, now, count = clock[row + 1 : stop], clock[row], np.uint64(0)
        for k in range(len(squares)):
            in_range[count] = k
            count += np.uint64((squares[k] <= squared_radii[-1]) & (abs(times[k] - now) > theiler))
        other_blocks, own_counts = blocks[row + 1 : stop], counts[blocks[row]]
        for found in range(count):
            other = in_range[found]
            radius = first_guess[np.uint64(squares[other] * cells_per_unit)]
            while squares[other] > squared_radii[radius]:
                radius += np.uint64(1)
            own_counts[other_blocks[other], radius] += 1


@compiled
def count_matches(
    references: Floats,
    others: Floats,
    ends: Ints,
    starts: Ints,
    stops: Ints,
    tolerance: float,
    scratch: NDArray[np.int32],
    counts: NDArray[np.int32],
) -> None:
    """Count in `counts[length, reference]` the other templates that match each reference.

    Both have shape (values, templates). `others` is sorted along its first row, and `starts` and `stops`
    bound those that match in the first value. A template of each length is its values up to `ends[length]`.
    """
    for row in range(references.shape[1]):
        start, stop = starts[row], stops[row]
        matches = scratch[: stop - start]
        for k in range(len(matches)):
            matches[k] = 1
        axis = 1
        for length in range(len(ends)):
            while axis < ends[length]:
                own, values = references[axis, row], others[axis, start:stop]
                for k in range(len(matches)):
                    matches[k] &= abs(values[k] - own) <= tolerance
                axis += 1
            total = np.int32(0)
            for k in range(len(matches)):
                total += matches[k]
            counts[length, row] = total


@compiled
def add_window_counts(places: Ints, window: int, windows: Ints) -> None:
    """Add to `windows[bin, n]` the sliding windows in which a bin holds n of the samples at `places`."""
    held, since = np.zeros(len(windows), np.int64), np.zeros(len(windows), np.int64)
    for sample in range(window):
        held[places[sample]] += 1
    last = len(places) - window
    for first in range(1, last + 1):
        for place, change in ((places[first - 1], -1), (places[first + window - 1], 1)):
            windows[place, held[place]] += first - since[place]
            held[place] += change
            since[place] = first
    for place in range(len(windows)):
        windows[place, held[place]] += last + 1 - since[place]
