"""What a neurologist looks at beside the strides: progress, halts, setting off, turns and the chair."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from gaitvid.core.features import FeatureValue, unavailable, value_or
from gaitvid.core.remedies import Remedy
from gaitvid.kinematics.progress import distance_walked, floor_passes, standstill
from gaitvid.kinematics.strides import feet_jump
from gaitvid.kinematics.walk import Activity, Pass, Stride, Walk

NO_SCALE = f"Lengths need a known distance on the floor, or the person's height in {Remedy.HEIGHT}."
NO_POSITIONS = "The input has angles but no positions, so it gives no lengths."
_NO_FLOOR = "The floor moves through the picture (a treadmill or a moving camera), so progress is not seen."
_NO_TUG = "No whole Timed Up and Go was seen: rising, walking out, turning, walking back and sitting down."
_JUMPS = "The tracked feet jump to and fro, which looks like halting and trembling."
_TUG_PHASES = ("tug", "tug_walk_out", "tug_turn", "tug_walk_back", "tug_turn_to_sit")
_STRIDES_FOR_A_TREND = 6

Features = dict[str, FeatureValue]


def mobility_features(walk: Walk) -> Features:
    """None of these needs strides, but for the two trends."""
    return _progress(walk) | _halts(walk) | _trends(walk) | _activities(walk) | _up_and_go(walk)


def _duration_s(passes: Sequence[Pass]) -> float:
    return sum(float(np.ptp(pass_.time_s)) for pass_ in passes)


def _mean(values: Sequence[float], reason: str) -> FeatureValue:
    return value_or(float(np.mean(values)) if len(values) else None, reason)


def _progress(walk: Walk) -> Features:
    passes = floor_passes(walk)
    features = {"walk_time_s": FeatureValue(_duration_s(passes or walk.passes))}
    if not passes:
        reason = NO_POSITIONS if all(pass_.points is None for pass_ in walk.passes) else _NO_FLOOR
        names = (
            "walk_distance_m",
            "mean_speed_m_per_s",
            "mean_speed_leg_lengths_per_s",
            "stuck_time_percent",
        )
        return features | dict.fromkeys(names, unavailable(reason))
    distance, metres = distance_walked(walk), walk.leg_length_m or np.nan
    stuck = np.concatenate([standstill(pass_, walk.rate_hz) for pass_ in passes])
    return features | {
        "walk_distance_m": value_or(distance * metres, NO_SCALE),
        "mean_speed_m_per_s": value_or(distance * metres / _duration_s(passes), NO_SCALE),
        "mean_speed_leg_lengths_per_s": FeatureValue(distance / _duration_s(passes)),
        "stuck_time_percent": FeatureValue(100 * float(stuck.mean())),
    }


def _halts(walk: Walk) -> Features:
    walking_s = _duration_s(walk.passes) or np.nan
    halts_s = [item.end_s - item.start_s for item in walk.hesitations]
    freezes_s = [item.end_s - item.start_s for item in walk.hesitations if item.kind == "freezing-like"]
    features = {
        "hesitation_count": FeatureValue(float(len(halts_s))),
        "hesitation_time_percent": value_or(100 * sum(halts_s) / walking_s, "No walking."),
        "freezing_count": FeatureValue(float(len(freezes_s))),
        "freezing_duration_s": _mean(freezes_s, "No freezing-like episode was found."),
        "freezing_time_percent": value_or(100 * sum(freezes_s) / walking_s, "No walking."),
    }
    if feet_jump(walk):
        features = dict.fromkeys(features, unavailable(_JUMPS))
    return features | {"pass_count": FeatureValue(float(len(walk.passes)))}


def _sequences(walk: Walk) -> Iterator[list[Stride]]:
    """The used strides of each pass, parted at its hesitations."""

    def sequence(stride: Stride) -> tuple[int, int]:
        halts = (item for item in walk.hesitations if item.pass_number == stride.pass_number)
        return stride.pass_number, sum(item.start_s < stride.start_s for item in halts)

    return (list(strides) for _, strides in groupby(walk.used_strides(), sequence))


def _trends(walk: Walk) -> Features:
    """One slope of the logarithm against the step's number, over all sequences.

    A stride holds a step of each leg, so a difference between the legs makes no trend.
    """
    features = {}
    number = {stride: index for index, stride in enumerate(walk.strides)}
    for name, quantity in (("step_length", "stride_length"), ("step_time", "stride_time_s")):
        products = squares = 0.0
        for sequence in _sequences(walk):
            strides = [stride for stride in sequence if (getattr(stride, quantity) or 0) > 0]
            if len(strides) >= _STRIDES_FOR_A_TREND:
                steps = np.array([number[stride] for stride in strides], dtype=float)
                steps -= steps.mean()
                products += steps @ np.log([getattr(stride, quantity) for stride in strides])
                squares += steps @ steps
        reason = f"No {_STRIDES_FOR_A_TREND} strides in a row give the {name.replace('_', ' ')}."
        features[f"{name}_trend_percent"] = value_or(100 * np.expm1(products / (squares or np.nan)), reason)
    return features


def _of_kind(walk: Walk, kind: str) -> list[Activity]:
    return [item for item in walk.activities if item.kind == kind]


def _activities(walk: Walk) -> Features:
    turns = _of_kind(walk, "turn")
    no_turn = "No half turn was seen whole. Keep the place of turning in the picture."
    no_steps = "The feet's steps in the turns cannot be told apart. Film closer." if turns else no_turn
    return {
        "first_step_time_s": _mean(
            [item.duration_s for item in _of_kind(walk, "waiting")],
            "The person is not seen standing in wait before the first step.",
        ),
        "turn_count": FeatureValue(float(len(turns))),
        "turn_time_s": _mean([turn.duration_s for turn in turns], no_turn),
        "turn_steps": _mean([turn.steps for turn in turns if turn.steps is not None], no_steps),
        "rising_time_s": _mean([item.duration_s for item in _of_kind(walk, "rising")], "No rising was seen."),
        "sitting_down_time_s": _mean(
            [item.duration_s for item in _of_kind(walk, "sitting down")], "No sitting down was seen."
        ),
    }


def _up_and_go(walk: Walk) -> Features:
    """The phases, with rising and sitting down, add up to the total. Several tests are averaged."""
    items = [item for item in walk.activities if item.kind != "waiting"]
    tests = []
    for rising, turn, last_turn, sitting in zip(items, items[1:], items[2:], items[3:], strict=False):
        four = (rising, turn, last_turn, sitting)
        in_order = [item.kind for item in four] == ["rising", "turn", "turn", "sitting down"]
        if in_order and rising.clip == sitting.clip and _walks_throughout(walk, *four):
            marks_s = [rising.end_s, turn.start_s, turn.end_s, last_turn.start_s, sitting.start_s]
            tests.append([sitting.end_s - rising.start_s, *np.diff(marks_s)])
    return {
        f"{name}_time_s": _mean([test[index] for test in tests], _NO_TUG)
        for index, name in enumerate(_TUG_PHASES)
    }


def _walks_throughout(
    walk: Walk, rising: Activity, turn: Activity, last: Activity, sitting: Activity
) -> bool:
    """One pass out and one back. A cut, or time out of view, would part a pass in two."""
    passes = [pass_ for pass_ in walk.passes if pass_.clip == rising.clip]
    middles_s = np.array([pass_.time_s.mean() for pass_ in passes])
    ways = ((rising.end_s, turn.end_s), (turn.end_s, sitting.start_s))
    one_each = all(((start_s < middles_s) & (middles_s < end_s)).sum() == 1 for start_s, end_s in ways)
    return one_each and last.start_s < sitting.start_s
