"""Real clips spoiled as clinics spoil them: is each number right, withheld or wrong? (KOA-PD-NM, Kour et al.)

python validation/spoiled_clips.py WORK_FOLDER CLIP...

Each clip shows one pass before a still camera. It is scaled to 960 x 540, and its own values are the truth
for its spoiled copies. The copies are kept in WORK_FOLDER, and their landmarks in gaitvid's cache.
"""

import argparse
from pathlib import Path

import cv2
import numpy as np
import pandas as pd
from spoiling import SPOILS, Clip

from gaitvid.analysis.inputs import load_recording
from gaitvid.analysis.pipeline import analyze_recording
from gaitvid.analysis.results import Analysis
from gaitvid.analysis.settings import Settings
from gaitvid.core.errors import InputError
from gaitvid.core.types import JOINTS, SIDES
from gaitvid.video.frames import read_frames
from gaitvid.video.probe import probe_video
from gaitvid.video.write import write_video

SIZE, HEIGHT_M = (960, 540), 1.7
PACE = ("cadence_steps_per_min", "speed_m_per_s")
RANGES = tuple(f"{side}_{joint}_rom_deg" for joint in JOINTS for side in SIDES)
PACE_TOLERANCE, RANGE_TOLERANCE_DEG = 0.07, 6.0


def analysed(path: Path) -> Analysis:
    return analyze_recording(load_recording(path, Settings()), Settings(), height_m=HEIGHT_M, dynamics=False)


def copies_of(original: Path, folder: Path) -> dict[str, Path]:
    """The clean copy and the spoiled ones, made if they are not there yet."""
    paths = {kind: folder / f"{original.stem} {kind}.mp4" for kind in ("clean", *SPOILS)}
    missing = [kind for kind, path in paths.items() if not path.exists()]
    if not missing:
        return paths
    rate_hz = probe_video(original).rate_hz
    frames = [cv2.resize(frame.rgb(), SIZE, interpolation=cv2.INTER_AREA) for frame in read_frames(original)]
    write_video(paths["clean"], frames, rate_hz, crf=20, preset="ultrafast")
    repaired = analysed(paths["clean"]).repaired
    assert repaired is not None
    xy = np.full((len(frames), *repaired.landmarks.xy.shape[1:]), np.nan)
    xy[np.rint(repaired.landmarks.time_s * rate_hz).astype(int)] = repaired.landmarks.xy
    clip = Clip(frames, rate_hz, xy)
    for kind in set(missing) - {"clean"}:
        write_video(paths[kind], SPOILS[kind](clip), rate_hz, crf=20, preset="ultrafast")
    return paths


def outcomes(clean: Analysis, path: Path) -> tuple[dict[str, str], str]:
    """The outcome of each feature of the clean clip, and the causes given. A warning excuses nothing."""
    truth = {name: value for name in (*PACE, *RANGES) if (value := clean.features[name]) is not None}
    try:
        analysis = analysed(path)
    except InputError as error:
        return dict.fromkeys(truth, "withheld"), str(error)
    found = {}
    for name, true in truth.items():
        value, tolerance = (
            analysis.features[name],
            PACE_TOLERANCE * true if name in PACE else RANGE_TOLERANCE_DEG,
        )
        found[name] = "withheld" if value is None else "right" if abs(value - true) <= tolerance else "wrong"
    causes = [remark.code for remark in analysis.quality.remarks if remark.verdict != "good"]
    wrong = [
        f"{name} {analysis.features[name]:.3g} for {truth[name]:.3g}"
        for name in truth
        if found[name] == "wrong"
    ]
    return found, "; ".join([analysis.quality.verdict, *causes, *wrong])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("clips", type=Path, nargs="+")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    rows = []
    for original in arguments.clips:
        paths = copies_of(original, arguments.folder)
        clean = analysed(paths["clean"])
        for kind in SPOILS:
            found, causes = outcomes(clean, paths[kind])
            print(f"{original.stem}, {kind}: {causes}", flush=True)
            rows += [(kind, "pace" if name in PACE else "ranges", outcome) for name, outcome in found.items()]
    table = pd.DataFrame(rows, columns=["spoil", "features", "outcome"])
    print(pd.crosstab(table.spoil, [table.features, table.outcome], margins=True).to_string())
    print((100 * table.outcome.value_counts(normalize=True)).round(1).to_string())


if __name__ == "__main__":
    main()
