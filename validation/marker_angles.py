"""Angles from markers against those that Plug-in Gait and OpenSim computed from the same markers.

python validation/marker_angles.py DATA/formats
"""

import argparse
from pathlib import Path

import ezc3d
import numpy as np

from gaitvid.core.landmarks import Tracking
from gaitvid.core.records import AngleRecord
from gaitvid.core.types import SIDES, Floats
from gaitvid.formats.inputs import read_input
from gaitvid.formats.settings import ImportSettings
from gaitvid.kinematics.angles import sagittal_angles


def plug_in_gait_angles(path: Path) -> AngleRecord:
    """Knee and ankle only: the stored hip angle is relative to the pelvis."""
    file = ezc3d.c3d(str(path))
    labels, header = file["parameters"]["POINT"]["LABELS"]["value"], file["header"]["points"]
    flexion = file["data"]["points"][0]
    angles = {
        f"{side}_{joint}": flexion[labels.index(f"{side[0].upper()}{joint.title()}Angles")]
        for side in SIDES
        for joint in ("knee", "ankle")
    }
    return AngleRecord((header["first_frame"] + np.arange(flexion.shape[1])) / header["frame_rate"], angles)


def marker_angles(path: Path) -> tuple[Floats, dict[str, Floats]]:
    """Unsmoothed angles of a person who walks towards the picture's right, as in these files."""
    tracking = read_input(path, ImportSettings())
    assert isinstance(tracking, Tracking)
    person = tracking.people[0]
    return person.time_s, sagittal_angles(person.xy * [1, -1])


def compare(path: Path, reference: AngleRecord) -> None:
    time_s, ours = marker_angles(path)
    for name, theirs in reference.angles.items():
        difference = ours[name] - np.interp(time_s, reference.time_s, theirs, left=np.nan, right=np.nan)
        offset, spread = np.nanmean(difference), np.nanstd(difference)
        print(f"{path.name:<22}{name:<13}offset {offset:+5.1f}  SD {spread:.1f} deg")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    for name in ("FunctionalWalk.c3d", "PlugInC3D.c3d"):
        compare(folder / "c3d" / name, plug_in_gait_angles(folder / "c3d" / name))
    model = read_input(folder / "opensim" / "subject01_walk1_ik.mot", ImportSettings())
    assert isinstance(model, AngleRecord)
    compare(folder / "opensim" / "subject01_walk1.trc", model)


if __name__ == "__main__":
    main()
