"""The near shank's angle against the red dots that people wear at knee and ankle in the KOA-PD-NM clips.

python validation/shank_dots.py CLIPS DOTS [--half choose|report] [--settings FILE.toml]

The dots of each clip are found once and kept in DOTS, so that every tracker is judged on the same frames.
Beside them lies a sheet of pictures, to check them by eye. The figure is the robust SD of the unsmoothed
angle's difference from the dots', less its offset and its drift.
"""

from pathlib import Path

import cv2
import numpy as np
import pandas as pd
from scipy.stats import median_abs_deviation, theilslopes
from video_options import clinic_clips, parser_for

import gaitvid
from gaitvid.core.landmarks import point
from gaitvid.core.types import Floats, Image
from gaitvid.kinematics.walk import Pass
from gaitvid.video.frames import read_frames

# In pixels of 1080p, where a dot is about 12 across and the tracker at most 40 off.
REACH, CLOSING, DOT = 55, 21, 7
LEAST_CONTRAST, LEAST_WHITE = 22, 170
LENGTH_TOLERANCE = 0.08
LEAST_FRAMES = 20
COLUMNS = ["time_s", "knee_x", "knee_y", "ankle_x", "ankle_y"]


def patch_at(picture: Image, xy: Floats) -> Image:
    return cv2.getRectSubPix(picture, (2 * REACH + 1,) * 2, tuple(np.rint(xy)))


def find_dot(picture: Image, near: Floats) -> Floats:
    """A spot that is darker than its white surround in green, but much less so in red; NaN if none."""
    if (near < REACH).any() or (near + REACH >= picture.shape[1::-1]).any():
        return np.full(2, np.nan)
    patch = cv2.GaussianBlur(patch_at(picture, near), (0, 0), 1.2)
    surround = cv2.morphologyEx(
        patch, cv2.MORPH_CLOSE, cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (CLOSING,) * 2)
    )
    hollow = surround.astype(np.float32) - patch
    redder = patch[..., 0].astype(np.float32) - patch[..., 1]
    score = np.minimum(hollow[..., 1] - hollow[..., 0], redder) * (surround.min(axis=2) > LEAST_WHITE)
    _, contrast, _, (x, y) = cv2.minMaxLoc(cv2.GaussianBlur(score, (0, 0), 2))
    if contrast < LEAST_CONTRAST:
        return np.full(2, np.nan)
    rows, columns = np.indices(score.shape)
    weights = np.maximum(score - contrast / 2, 0) * (np.hypot(columns - x, rows - y) < 2 * DOT)
    return np.rint(near) - REACH + [np.average(axis, weights=weights) for axis in (columns, rows)]


def find_dots(clip: Path, analysis: gaitvid.Analysis, pass_: Pass) -> tuple[pd.DataFrame, Image]:
    """Frames with both dots a shank's length apart, and a sheet that shows some of them."""
    assert analysis.repaired is not None and pass_.near_side is not None
    landmarks, rows, tiles = analysis.repaired.landmarks, [], []
    joints = landmarks.xy[:, [point(pass_.near_side, "knee"), point(pass_.near_side, "ankle")]]
    for frame in read_frames(clip):
        guesses = joints[np.argmin(np.abs(landmarks.time_s - frame.time_s))]
        if pass_.covers(np.array(frame.time_s)) and np.isfinite(guesses).all():
            picture = frame.rgb()
            dots = np.array([find_dot(picture, guess) for guess in guesses])
            if np.isfinite(dots).all():
                rows.append([frame.time_s, *dots.ravel()])
                tiles.append(np.vstack([_marked(patch_at(picture, dot)) for dot in dots]))
    table = pd.DataFrame(rows, columns=COLUMNS, dtype=float)
    length = np.hypot(table["ankle_x"] - table["knee_x"], table["ankle_y"] - table["knee_y"])
    table = table[(length / length.median() - 1).abs() < LENGTH_TOLERANCE]
    shown = [tiles[index] for index in table.index[:: len(table) // 16 + 1]]
    return table, np.hstack(shown) if shown else np.zeros((1, 1, 3), np.uint8)


def _marked(patch: Image) -> Image:
    return cv2.circle(patch, (REACH, REACH), 2 * DOT, (0, 90, 255))


def dots_of(clip: Path, folder: Path, analysis: gaitvid.Analysis, pass_: Pass) -> pd.DataFrame:
    kept = folder / f"{clip.stem}.csv"
    if not kept.exists():
        table, sheet = find_dots(clip, analysis, pass_)
        folder.mkdir(parents=True, exist_ok=True)
        cv2.imwrite(str(kept.with_suffix(".jpg")), sheet[..., ::-1])
        table.to_csv(kept, index=False)
    return pd.read_csv(kept, dtype=float)


def figures_of(clip: Path, folder: Path, settings: gaitvid.Settings) -> dict[str, float]:
    analysis = gaitvid.analyze(clip, settings=settings)
    assert analysis.walk is not None
    pass_ = max(analysis.walk.passes, key=lambda pass_: len(pass_.time_s))
    dots = dots_of(clip, folder, analysis, pass_)
    reference = np.degrees(
        np.arctan2(pass_.facing * (dots["ankle_x"] - dots["knee_x"]), dots["ankle_y"] - dots["knee_y"])
    )
    shank = pass_.unsmoothed[f"{pass_.near_side}_shank"]
    difference = (np.interp(dots["time_s"], pass_.time_s, shank, np.nan, np.nan) - reference).dropna()
    figures = {"seconds": np.ptp(pass_.time_s), "frames with dots": len(dots), "compared": len(difference)}
    if len(difference) < LEAST_FRAMES:
        return figures | {"robust SD": np.nan, "SD": np.nan}
    time_s = dots["time_s"][difference.index]
    left = difference - theilslopes(difference, time_s).slope * time_s
    return figures | {"robust SD": median_abs_deviation(left, scale="normal"), "SD": left.std()}


def main() -> None:
    parser = parser_for(__doc__, "the folder of KOA-PD-NM clips")
    parser.add_argument("dots", type=Path, help="where the dots are kept")
    arguments = parser.parse_args()
    rows = {}
    for clip in clinic_clips(arguments):
        try:
            rows[clip.stem] = figures_of(clip, arguments.dots, arguments.settings)
        except gaitvid.InputError as error:
            print(f"{clip.stem} is left out. {error}")
    table = pd.DataFrame.from_dict(rows, orient="index")
    spread = table["robust SD"]
    print(table.round(2).to_string())
    print(
        f"Robust SD of {spread.count()} clips: mean {spread.mean():.2f}, median {spread.median():.2f} degrees"
    )


if __name__ == "__main__":
    main()
