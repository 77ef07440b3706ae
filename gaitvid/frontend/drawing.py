"""Curves, references and video frames for the views, which load in the background."""

# ruff: noqa: F401
# mypy: implicit-reexport

from gaitvid.analysis.change import Change, axis_range
from gaitvid.analysis.chaos.measures import SignalResult
from gaitvid.analysis.chaos.portrait import Trace, portrait
from gaitvid.analysis.complexity.result import ComplexityResult, RecurrenceWindow
from gaitvid.analysis.gait_reference import KEY_FEATURES
from gaitvid.analysis.references import method_of, reference_cycle, reference_note, shown_cycle, side_and_stem
from gaitvid.analysis.summary import (
    SCORE_MEANING,
    KeyRow,
    KeyValue,
    far_leg,
    far_leg_line,
    judged_row,
    key_rows,
    score_rows,
    stands_out,
)
from gaitvid.dynamics.measure import Curve, Measure
from gaitvid.kinematics.cycles import PERCENT, mean_cycle, stride_curve, stride_curves
from gaitvid.repair.person import person_at
from gaitvid.report.overlay.stills import typical_strides
from gaitvid.report.provenance import quality_figures, spans_s, tracking_facts
from gaitvid.video.frames import read_frames
from gaitvid.video.probe import VIDEO_SUFFIXES
from gaitvid.video.seek import FrameReader
