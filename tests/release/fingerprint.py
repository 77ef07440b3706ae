"""The numbers of a fixed walk and the landmarks of a sample video, as each release gave them.

`python -m tests.release.fingerprint` records them for the current version.
"""

import hashlib
import json
import sys
from pathlib import Path

import numpy as np

import gaitvid
from gaitvid.fit.video import track_and_fit
from gaitvid.pose.versions import TRACKER_VERSION

FOLDER = Path(__file__).parent / "fingerprints"
WALK = Path(__file__).parent / "0.1.0" / "walk.npz"
VIDEO = Path(__file__).parents[2] / "sample_videos" / "simulated-short.mp4"
COMMAND = "python -m tests.release.fingerprint"

# Another processor rounds differently. In the networks that moves a crop, and with it a few points.
_RELATIVE, _ABSOLUTE = 1e-3, 1e-6
_MEDIAN_PX, _MOST_PX, _MOST = 0.5, 3.0, 0.95
_EVERY_NTH_FRAME = 10


def in_development(version):
    return version.endswith(".dev0")


def recorded():
    return {file.stem: json.loads(file.read_bytes()) for file in FOLDER.glob("*.json")}


def walk_numbers():
    features = gaitvid.analyze(WALK, height_m=1.72).features
    return {name: value and float(f"{value:.7g}") for name, value in features.items()}


def video_landmarks():
    # Not from the cache, which would answer for the old tracker as long as TRACKER_VERSION stands.
    tracking = track_and_fit(VIDEO, pose=gaitvid.Settings().changed("pose", use_cache=False).pose)
    points = [found.xy for person in tracking.people for found in (person, person.fit) if found]
    people = [xy[::_EVERY_NTH_FRAME].round(2) for xy in points]
    return {
        "tracker_version": TRACKER_VERSION,
        "video_sha256": hashlib.sha256(VIDEO.read_bytes()).hexdigest(),
        "people": [np.where(np.isnan(xy), None, xy).tolist() for xy in people],
    }


def changed_numbers(old, new):
    """A new feature is no change; one that comes or goes between a number and None is."""
    before, after = (np.array([numbers.get(name) for name in old], float) for numbers in (old, new))
    same = np.isclose(after, before, _RELATIVE, _ABSOLUTE, equal_nan=True)
    return {name: (old[name], new.get(name)) for name, kept in zip(old, same, strict=True) if not kept}


def moved_landmarks(old, new):
    """How the landmarks differ by more than rounding, or None."""
    before, after = ([np.array(xy, float) for xy in landmarks["people"]] for landmarks in (old, new))
    if [xy.shape for xy in before] != [xy.shape for xy in after]:
        return "the people, frames or points differ in number"
    before, after = np.concatenate(before), np.concatenate(after)
    either = ~(np.isnan(before) & np.isnan(after)).all(axis=-1)
    distance_px = np.nan_to_num(np.linalg.norm(after - before, axis=-1)[either], nan=np.inf)
    median_px, near = np.median(distance_px), np.mean(distance_px <= _MOST_PX)
    if median_px <= _MEDIAN_PX and near >= _MOST:
        return None
    return f"they moved by a median of {median_px:.2f} px, and {1 - near:.0%} by over {_MOST_PX:g} px"


def record(version):
    """Write a version's fingerprint, or exit with the reason that it must not be written."""
    releases = {name: content for name, content in recorded().items() if not in_development(name)}
    if version in releases:
        sys.exit(f"{version} is recorded already, and its numbers must not change. Raise __version__.")
    landmarks = video_landmarks()
    if not in_development(version):
        _check_tracker(landmarks, releases)
    content = {"numbers": walk_numbers(), "landmarks": landmarks}
    for draft in FOLDER.glob("*.dev0.json"):
        draft.unlink()
    parts = [
        f'"{name}": {json.dumps(part, indent=0 if name == "numbers" else None)}'
        for name, part in content.items()
    ]
    (FOLDER / f"{version}.json").write_text("{\n" + ",\n".join(parts) + "\n}\n", newline="\n")


def _check_tracker(landmarks, releases):
    for name, release in releases.items():
        old = release["landmarks"]
        comparable = all(old[key] == landmarks[key] for key in ("tracker_version", "video_sha256"))
        if comparable and (moved := moved_landmarks(old, landmarks)):
            sys.exit(f"The landmarks are not those of {name}: {moved}. Raise TRACKER_VERSION.")


if __name__ == "__main__":
    record(gaitvid.__version__)
    print(f"Recorded {gaitvid.__version__} with tracker {TRACKER_VERSION}.")
