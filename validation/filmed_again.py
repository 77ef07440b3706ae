"""How much the angles change when the same real clip is made smaller, brighter and noisier.

python validation/filmed_again.py CLIPS COPIES [--half choose|report] [--settings FILE.toml]

The walk is the same, so any change is the tracker's. It is the SD of the difference between the smoothed
angles, in degrees. The copies are made once with ffmpeg, which must be installed, and kept in COPIES.
"""

import subprocess
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from video_options import clinic_clips, parser_for

import gaitvid
from gaitvid.core.landmarks import Tracking
from gaitvid.core.types import JOINTS, SIDES

FILTERS = "scale=1632:918,pad=1920:1080:150:83,eq=gamma=1.15,noise=alls=4:allf=t"
END_FRAMES = 15  # half a second, in which the walker enters or leaves the picture
CLIPS = {
    "choose": ("001_PD_02_ML", "005_NM_01", "013_NM_02", "025_NM_01"),
    "report": ("002_NM_01", "012_NM_01", "020_NM_02", "028_NM_02"),
}


def copy_of(clip: Path, folder: Path) -> Path:
    copy = folder / f"{clip.stem}.mp4"
    if not copy.exists():
        folder.mkdir(parents=True, exist_ok=True)
        partial = copy.with_suffix(".partial.mp4")
        encoding = ["-an", "-crf", "24", "-preset", "veryfast"]
        subprocess.run(
            ["ffmpeg", "-v", "error", "-y", "-i", clip, "-vf", FILTERS, *encoding, partial], check=True
        )
        partial.replace(copy)
    return copy


def angles_of(video: Path, settings: gaitvid.Settings) -> pd.DataFrame:
    """A row for each frame of the passes, and a column for each joint of the near and the far leg.

    Frames are counted back from the last, since ffmpeg repeats the first of a clip whose clock starts late.
    """
    analysis = gaitvid.analyze(video, settings=settings)
    tracking = analysis.recordings[0].source
    assert analysis.walk is not None and isinstance(tracking, Tracking)
    frames = pd.Series(tracking.time_s, np.arange(-len(tracking.time_s), 0))
    tables = []
    for pass_ in analysis.walk.passes:
        time_s = frames[pass_.covers(tracking.time_s)]
        angles = {
            (joint, "near" if side == pass_.near_side else "far"): np.interp(
                time_s, pass_.time_s, pass_.angles[f"{side}_{joint}"]
            )
            for joint, side in product(JOINTS, SIDES)
        }
        tables.append(pd.DataFrame(angles, time_s.index))
    return pd.concat(tables)


def main() -> None:
    parser = parser_for(__doc__, "the folder of KOA-PD-NM clips")
    parser.add_argument("copies", type=Path, help="where the copies are kept")
    arguments = parser.parse_args()
    arguments.only = arguments.only or CLIPS[arguments.half]
    rows, inner_rows = {}, {}
    for clip in clinic_clips(arguments):
        first, again = (
            angles_of(video, arguments.settings) for video in (clip, copy_of(clip, arguments.copies))
        )
        # ffmpeg may repeat a frame at either end too, so the best of three whole-frame shifts is taken.
        changes = [again.set_axis(again.index + shift) - first for shift in (-1, 0, 1)]
        change = min(changes, key=lambda change: change.std().mean()).dropna(how="all")
        rows[clip.stem], inner_rows[clip.stem] = change.std(), change[END_FRAMES:-END_FRAMES].std()
    for title, found in (("Whole passes", rows), (f"Less {END_FRAMES} frames at each end", inner_rows)):
        table = pd.DataFrame(found).T[list(product(JOINTS, ("near", "far")))]
        print(title, table.round(2).to_string(), sep="\n")
        print("Mean:", ", ".join(f"{joint} {table[joint].mean(axis=None):.2f}" for joint in JOINTS))


if __name__ == "__main__":
    main()
