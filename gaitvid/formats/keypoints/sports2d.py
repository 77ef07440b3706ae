"""Sports2D's angles, which come in a MOT file under plain names such as `right knee`.

Its segment angles run anticlockwise from the horizontal, for a person who faces the picture's right. Its
joint angles are 0 when straight; whether knee flexion is positive differs between its releases.
"""

from pathlib import Path

import numpy as np

from gaitvid.core.body import known_mean
from gaitvid.core.errors import InputError
from gaitvid.core.types import SIDES, Bools, Floats
from gaitvid.formats.keypoints.angle_steps import uneven_samples
from gaitvid.formats.keypoints.held_values import held_angles, held_warning

NAMES = tuple(f"{side} {part}" for side in SIDES for part in ("hip", "knee", "ankle", "thigh"))
_USUAL_DEG = {"hip": (-20, 50), "knee": (-75, 75), "ankle": (-45, 45)}
_USE_POINTS = "Use the TRC file in pixels (_px_) that Sports2D wrote beside it"


def sports2d_angles(path: Path, columns: dict[str, Floats]) -> tuple[dict[str, Floats], tuple[str, ...]]:
    """The legs' angles in gaitvid's convention, and the warnings."""
    known = {name: values for name, values in columns.items() if np.isfinite(values).any()}
    angles = {}
    warnings = [
        f"{path.name} holds only angles, so frames in which Sports2D exchanged the legs cannot be mended. "
        "Its TRC file allows that."
    ]
    for side in SIDES:
        for joint in ("hip", "knee", "ankle"):
            if f"{side} {joint}" in known:
                angles[f"{side}_{joint}"] = _wrapped(known[f"{side} {joint}"])
        if f"{side} thigh" in known:
            angles[f"{side}_hip"] = _wrapped(known[f"{side} thigh"] + 90)
        elif f"{side} hip" in known:
            warnings.append(f"{path.name} has no thigh angles, so its hip angles include the trunk's lean.")
    if not angles:
        raise InputError(f"The angles in {path} are all empty. Check that Sports2D found this person.")
    time_s = columns["time"]
    held = _held(time_s, angles)
    _check_usual(path, angles)
    angles = {
        name: _flexion_positive(name, np.where(held, np.nan, values)) for name, values in angles.items()
    }
    _check_facing(path, angles)
    uneven = uneven_samples(time_s, angles)
    angles = {name: np.where(uneven, np.nan, values) for name, values in angles.items()}
    if not np.isfinite(list(angles.values())).any():
        raise InputError(
            f"The steps in {path} are uneven or absent. Its angles cannot tell whether that is the person's "
            f"walk or Sports2D mixing up the legs. {_USE_POINTS}: points can be mended."
        )
    return angles, (*dict.fromkeys(warnings), *held_warning(path.name, time_s, held))


def _held(time_s: Floats, angles: dict[str, Floats]) -> Bools:
    legs = ([values for name, values in angles.items() if name.startswith(side)] for side in SIDES)
    # One joint alone may well rest.
    held = [held_angles(time_s, np.column_stack(leg)) for leg in legs if len(leg) > 1]
    return np.any([np.zeros(len(time_s), dtype=bool), *held], axis=0)


def _flexion_positive(name: str, values: Floats) -> Floats:
    return -values if name.endswith("knee") and np.nansum(values) < 0 else values


def _check_usual(path: Path, angles: dict[str, Floats]) -> None:
    for name, values in angles.items():
        lowest, highest = _USUAL_DEG[name.partition("_")[2]]
        if not lowest < (middle := np.nanmedian(values)) < highest:
            raise InputError(
                f"In {path}, the {name.replace('_', ' ')} angle lies around {middle:.0f} degrees, which is "
                f"not walking. Sports2D may have misjudged the floor's slope. {_USE_POINTS}."
            )


def _wrapped(degrees: Floats) -> Floats:
    return (degrees + 180) % 360 - 180


def _check_facing(path: Path, angles: dict[str, Floats]) -> None:
    """With the wrong `visible_side` every angle is mirrored, and the hip seems to extend in swing."""
    for side in SIDES:
        if f"{side}_hip" not in angles or f"{side}_knee" not in angles:
            continue
        knee, speed = angles[f"{side}_knee"], np.gradient(angles[f"{side}_hip"])
        agreement = (knee - known_mean(knee)) * speed
        if np.nansum(agreement) < -0.5 * np.nansum(np.abs(agreement)):
            raise InputError(
                f"In {path}, the {side} leg swings backwards: Sports2D took the person to face the other "
                f"way. {_USE_POINTS}, or correct its setting visible_side."
            )
