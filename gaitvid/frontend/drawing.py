"""Curves, references and video frames for the views, which load in the background."""

# ruff: noqa: F401
# mypy: implicit-reexport

from gaitvid.analysis.chaos.measures import SignalResult
from gaitvid.analysis.chaos.portrait import Trace, portrait
from gaitvid.analysis.complexity.result import ComplexityResult, RecurrenceWindow
from gaitvid.analysis.gait_reference import KEY_FEATURES
from gaitvid.dynamics.measure import Curve, Measure
from gaitvid.kinematics.cycles import PERCENT, mean_cycle, stride_curve
from gaitvid.kinematics.normative import CREDIT, normative_band
from gaitvid.repair.person import person_at
from gaitvid.video.frames import read_frames
from gaitvid.video.probe import VIDEO_SUFFIXES
from gaitvid.video.seek import FrameReader
