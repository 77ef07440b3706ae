"""Sports2D's angles, which come in a MOT file under plain names such as `right knee`.

Its segment angles run anticlockwise from the horizontal, for a person who faces the picture's right. Its
joint angles are 0 when straight; whether knee flexion is positive differs between its releases.
"""

from pathlib import Path

import numpy as np

from gaitvid.core.errors import InputError
from gaitvid.core.types import SIDES, Floats

NAMES = tuple(f"{side} {part}" for side in SIDES for part in ("hip", "knee", "ankle", "thigh"))
_USUAL_DEG = {"hip": (-20, 50), "knee": (-75, 75), "ankle": (-45, 45)}


def sports2d_angles(path: Path, columns: dict[str, Floats]) -> tuple[dict[str, Floats], tuple[str, ...]]:
    """The legs' angles in gaitvid's convention, but for the knees' sign; and the warnings."""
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
    for name, values in angles.items():
        lowest, highest = _USUAL_DEG[name.partition("_")[2]]
        if not lowest < (middle := np.nanmedian(values)) < highest:
            raise InputError(
                f"In {path}, the {name.replace('_', ' ')} angle lies around {middle:.0f} degrees, which is "
                "not walking as Sports2D shows it. Use the TRC file that Sports2D wrote beside it."
            )
    _check_facing(path, angles)
    return angles, tuple(dict.fromkeys(warnings))


def _wrapped(degrees: Floats) -> Floats:
    return (degrees + 180) % 360 - 180


def _check_facing(path: Path, angles: dict[str, Floats]) -> None:
    """With the wrong `visible_side` every angle is mirrored, and the hip seems to extend in swing."""
    for side in SIDES:
        if f"{side}_hip" not in angles or f"{side}_knee" not in angles:
            continue
        knee, speed = np.abs(angles[f"{side}_knee"]), np.gradient(angles[f"{side}_hip"])
        agreement = (knee - np.nanmean(knee)) * speed
        if np.nansum(agreement) < -0.5 * np.nansum(np.abs(agreement)):
            raise InputError(
                f"In {path}, the {side} leg swings backwards: Sports2D took the person to face the other "
                "way. Use the TRC file that it wrote beside this one, or correct its setting visible_side."
            )
