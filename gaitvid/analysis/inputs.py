"""Opening an input of any kind. For a video this is the slow step: pose estimation."""

from dataclasses import replace
from pathlib import Path

from gaitvid.analysis.results import Recording
from gaitvid.analysis.settings import Settings
from gaitvid.core.files import content_hash, input_name, require_input
from gaitvid.core.landmarks import Tracking
from gaitvid.core.types import Progress, no_progress
from gaitvid.formats.inputs import read_input
from gaitvid.video.settings import VideoSettings

_NOT_A_VIDEO = (
    "Start, end, rotation and filming rate apply to videos only; this file was read whole, as it is."
)


def load_recording(path: Path, settings: Settings, progress: Progress = no_progress) -> Recording:
    """Read a video or another tool's file, recognised from its content."""
    require_input(path)
    name = input_name(path)
    source = read_input(path, settings.imports)
    if source is not None:
        if settings.video != VideoSettings():
            source = replace(source, warnings=(*source.warnings, _NOT_A_VIDEO))
        simulated = isinstance(source, Tracking) and source.engine == "simulated"
        return Recording(name, source, content_hash(path), path, simulated=simulated)

    # The video libraries load only when there is a video.
    from gaitvid.fit.video import track_and_fit
    from gaitvid.video.probe import probe_video

    simulated = probe_video(path, settings.video).simulated
    sha256 = content_hash(path)
    tracking = track_and_fit(path, settings.video, settings.pose, progress, sha256)
    return Recording(name, tracking, sha256, path, is_video=True, simulated=simulated)
