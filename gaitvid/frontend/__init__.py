"""All that the window uses of the library, beside `gaitvid`, `gaitvid.cohort` and `gaitvid.study`.

An import contract holds it to that. This module has the types and small rules, and loads quickly.
`frontend.drawing` has what the views draw from, and `frontend.jobs` and `frontend.reports` what only
workers need. It is no public API.
"""

# ruff: noqa: F401
# mypy: implicit-reexport

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.analysis.catalogue.chaos import SIGNALS
from gaitvid.analysis.catalogue.gait import SPECS
from gaitvid.analysis.catalogue.spec import FeatureSpec
from gaitvid.analysis.results import Analysis, Doubt, Quality, Recording
from gaitvid.analysis.saved import Notes, Saved, load_saved, store_saved
from gaitvid.analysis.settings import Settings, load_settings, save_settings
from gaitvid.core.error_log import library_problem
from gaitvid.core.errors import Cancelled, GaitvidError, InputError, UsageError
from gaitvid.core.features import FeatureValue
from gaitvid.core.files import atomic_path, cache_folder, config_folder, content_hash, log_folder
from gaitvid.core.landmarks import BONES, Landmarks, Point, Tracking, midpoint
from gaitvid.core.palette import DOUBT_COLOUR, SIDE_COLOURS, TRUNK_COLOUR
from gaitvid.core.quantities import height_in_metres, rounded
from gaitvid.core.records import Event, EventKind, ForceRecord, PressureRecord, Source, StrideRecord
from gaitvid.core.remedies import Remedy, worded
from gaitvid.core.runs import true_runs
from gaitvid.core.settings import Section, describe_invalid
from gaitvid.core.types import JOINTS, SIDES, Bools, Floats, Image, Progress, Side
from gaitvid.core.version import __version__
from gaitvid.kinematics.walk import Activity, Pass, Stride, Walk
from gaitvid.repair.corrections import Correction, corrections, event_name, span_text
from gaitvid.repair.edits import Edits, EventEdit, MovedPoint, Span, WrongPoint, fitting_edits, for_person
from gaitvid.repair.record import Repaired
from gaitvid.report.feature_rows import LIMITED
from gaitvid.report.occasions import occasion_title, save_visit_notes, visit_notes
from gaitvid.video.settings import VideoSettings
