"""A last check of leg identity: in steady walking, the legs take turns to lead."""

from itertools import pairwise

import numpy as np
from scipy import ndimage, signal

from gaitvid.core.body import frame_interval_s
from gaitvid.core.types import Bools, Floats, Ints

_CLEAR_STEP = 0.3  # leg lengths between the feet: more than a foot's length, so that they do not overlap
_STEADY_STEP_SHARES = (0.7, 1.4)  # of the usual step time; a missed step gives 2 and an invented one 0.5
_MOSTLY_ALTERNATING = 0.6  # of the steps; in a step-to gait it is none
_BRIEF_SHARE = 0.5  # of the steps around: feet so briefly apart are one foot and somebody else's
_STRIDE_TOLERANCE = 0.3  # steps; steady walkers vary by a third of that
_FEWEST_STEPS = 4  # so that one wrong step is outvoted


def with_alternating_steps(time_s: Floats, lead: Floats, swapped: Bools) -> Bools:
    """Mend a leg that leads twice running, which happens when one leg is misplaced just as they cross.

    `lead` is the raw distance of the left foot from the right. Someone whose one foot always leads is
    left alone. Of the two ways to alternate, the one nearer to the network's labels is taken.
    """
    known = np.isfinite(lead)
    if known.sum() < 6:
        return swapped
    size = round(0.12 / frame_interval_s(time_s)) // 2 * 2 + 1
    apart = ndimage.median_filter(np.interp(time_s, time_s[known], np.abs(lead[known])), size, mode="nearest")
    steps = signal.find_peaks(apart, height=_CLEAR_STEP, prominence=0.4 * np.percentile(apart, 90))[0]
    widths = signal.peak_widths(apart, steps)[0]
    steps = steps[widths >= _BRIEF_SHARE * ndimage.median_filter(widths, 5, mode="mirror")]
    mended = swapped.copy()
    for run in _steady_runs(time_s, steps):
        _alternate(mended, np.nan_to_num(lead), apart, run)
    for run in _steady_runs(time_s, _with_hidden_steps(steps, np.where(mended, -lead, lead), apart)):
        _alternate(mended, np.nan_to_num(lead), apart, run)
    return mended


def _with_hidden_steps(steps: Ints, lead: Floats, apart: Floats) -> Ints:
    """A stray foot can hide a crossing. One leg then leads twice, a stride apart, with a step between."""
    if len(steps) < _FEWEST_STEPS:
        return steps
    gaps, middles = np.diff(steps), (steps[1:] + steps[:-1]) // 2
    a_stride = np.abs(gaps / np.median(gaps) - 2) < _STRIDE_TOLERANCE
    hidden = a_stride & (lead[steps[1:]] * lead[steps[:-1]] > 0) & (apart[middles] > _CLEAR_STEP)
    return np.sort(np.concatenate([steps, middles[hidden]]))


def _steady_runs(time_s: Floats, steps: Ints) -> list[Ints]:
    if len(steps) < _FEWEST_STEPS:
        return []
    shares = np.diff(time_s[steps]) / np.median(np.diff(time_s[steps]))
    breaks = np.flatnonzero((shares < _STEADY_STEP_SHARES[0]) | (shares > _STEADY_STEP_SHARES[1])) + 1
    return [run for run in np.split(steps, breaks) if len(run) >= _FEWEST_STEPS]


def _alternate(swapped: Bools, lead: Floats, apart: Floats, steps: Ints) -> None:
    reach = int(np.median(np.diff(steps)) / 2)
    crossings = [first + int(np.argmin(apart[first:second])) for first, second in pairwise(steps)]
    spans = [slice(*ends) for ends in pairwise([max(0, steps[0] - reach), *crossings, steps[-1] + reach])]
    leader = np.sign([np.where(swapped[span], -lead[span], lead[span]).sum() for span in spans])
    if not _MOSTLY_ALTERNATING <= np.mean(leader[1:] != leader[:-1]) < 1:
        return
    wanted = (-1.0) ** np.arange(len(spans))
    wanted *= 1 if wanted @ [lead[span].sum() for span in spans] >= 0 else -1
    for span, wrong in zip(spans, leader != wanted, strict=True):
        swapped[span] ^= wrong
