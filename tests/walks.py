"""Simulated walks run through the pipeline, for the tests of its stages."""

import numpy as np

from gaitvid.analysis.pipeline import analyze_recording
from gaitvid.analysis.results import Recording
from gaitvid.analysis.settings import Settings
from gaitvid.simulate.camera import framed
from gaitvid.simulate.landmarks import to_tracking
from gaitvid.simulate.walker import WalkPlan, simulate_walk


def filmed(camera=None, rate_hz=30, noise_px=0.7, faults=None, **plan):
    """The truth of a walk, and its landmarks."""
    truth = simulate_walk(WalkPlan(**{"passes": 2, "walkway_m": 5, **plan}))
    return truth, to_tracking(truth, framed(truth, camera), rate_hz, noise_px, **(faults or {}))


def analysed(source, edits=None, height_m=1.72, settings=None):
    recording = Recording("walk", source, "")
    return analyze_recording(recording, settings or Settings(), edits, height_m, dynamics=False)


def remark_codes(analysis):
    return {remark.code for remark in analysis.quality.remarks}


def angle_error(analysis, truth, name):
    errors = [pass_.angles[name] - truth.angle_at(name, pass_.time_s) for pass_ in analysis.walk.passes]
    return np.nanmean(np.abs(np.concatenate(errors)))


def event_offsets(events, among):
    """Seconds from each event to the nearest one of its kind."""
    return np.array(
        [
            min(
                abs(other.time_s - event.time_s)
                for other in among
                if (other.side, other.kind) == (event.side, event.kind)
            )
            for event in events
        ]
    )
