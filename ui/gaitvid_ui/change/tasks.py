"""What workers do for the Change view."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

import gaitvid
from gaitvid.frontend import Image, Progress, Settings, Stride
from gaitvid.study import Study

if TYPE_CHECKING:
    from gaitvid.frontend.reports import SideBySide, Walked

STILLS = 41
_STILL_PX = 360


def of_visits(folder: Path, first_id: int, second_id: int, progress: Progress) -> "SideBySide":
    from gaitvid.frontend.reports import visits_side_by_side

    return visits_side_by_side(Study.open(folder), first_id, second_id)


def of_files(first: Path, second: Path, settings: Settings, progress: Progress) -> "SideBySide":
    """They are of one person, so a height that was saved for one serves the other too."""
    from gaitvid.frontend import load_saved
    from gaitvid.frontend.reports import Walked, own_footage, side_by_side

    heights = [load_saved(path).edits.height_m for path in (first, second)]
    walks = []
    for path, own, other in zip((first, second), heights, heights[::-1], strict=True):
        analysis = gaitvid.analyze(path, None if own else other, settings, progress=progress)
        title = path.name if first.name != second.name else f"{path.parent.name}/{path.name}"
        walks.append(Walked(title, analysis, own_footage(analysis)))
    return side_by_side(walks[0], walks[1])


def film(walked: "Walked", stride: Stride, progress: Progress) -> list[Image]:
    from gaitvid.frontend.reports import stride_stills

    percents = np.linspace(0, 100, STILLS).tolist()
    return stride_stills(walked.analysis, stride, percents, walked.footage, _STILL_PX, hide_faces=False)
