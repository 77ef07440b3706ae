"""One recording's walk and its quality, or a refusal with the reason."""

from dataclasses import dataclass

import numpy as np

from gaitvid.analysis import quality
from gaitvid.analysis.company import in_company
from gaitvid.analysis.doubts import find_doubts
from gaitvid.analysis.gait_features import angle_noise_deg
from gaitvid.analysis.gait_remarks import gait_remarks, short_step_remarks
from gaitvid.analysis.plausibility import checked, leaving_out
from gaitvid.analysis.quality_figures import tracking_figures
from gaitvid.analysis.results import Quality, Recording, Remark
from gaitvid.analysis.scene_remarks import camera_is_unknown, is_cut_off, scene_remarks
from gaitvid.analysis.settings import Settings
from gaitvid.analysis.withholding import takes_strides
from gaitvid.core.body import frame_interval_s
from gaitvid.core.errors import InputError
from gaitvid.core.landmarks import Tracking
from gaitvid.core.records import AngleRecord
from gaitvid.core.remedies import Remedy
from gaitvid.core.types import SIDES, Floats
from gaitvid.kinematics.from_angles import has_leg_model, walk_from_angles
from gaitvid.kinematics.from_landmarks import walk_from_landmarks
from gaitvid.kinematics.scene import Scene
from gaitvid.kinematics.strides import why_no_strides
from gaitvid.kinematics.walk import Walk
from gaitvid.repair.angle_artefacts import without_artefacts
from gaitvid.repair.clean import repair
from gaitvid.repair.edits import Edits, Span
from gaitvid.repair.person import choose_person
from gaitvid.repair.record import Repaired

_LOWEST_RATE_HZ = 8.0
_LONGEST_S = 6 * 3600.0
_SHORTEST_SIGHTING_S = 0.6
_MOSTLY_TURNED = 0.5


@dataclass(frozen=True, eq=False)
class JudgedWalk:
    """`quality` lacks the remarks on the amount of data, which are made after pooling."""

    walk: Walk
    quality: Quality
    repaired: Repaired | None = None


def origin_of(recording: Recording) -> str:
    """How messages name a recording."""
    return str(recording.path or recording.name)


def follow_person(recording: Recording, settings: Settings, edits: Edits) -> Repaired:
    """The clean landmarks of the chosen person, whether or not they walk."""
    tracking = recording.source
    if not isinstance(tracking, Tracking):
        raise InputError(f"{origin_of(recording)} holds no body points. Open a video or a landmark file.")
    return repair(
        tracking, choose_person(tracking, edits.person, origin_of(recording)), settings.repair, edits
    )


def judged_walk(recording: Recording, settings: Settings, edits: Edits, height_m: float | None) -> JudgedWalk:
    source = recording.source
    _check_clock(source.time_s, origin_of(recording))
    if isinstance(source, AngleRecord):
        return _from_angles(source, origin_of(recording), settings, edits)
    repaired = follow_person(recording, settings, edits)
    assert isinstance(source, Tracking)
    if np.ptp(repaired.landmarks.time_s) < _SHORTEST_SIGHTING_S:
        raise InputError(
            f"The person in {origin_of(recording)} is in view too briefly. Film two strides or more."
        )
    breaks = tuple(Span(start_s=item.start_s, end_s=item.end_s) for item in repaired.breaks)
    edits = edits.model_copy(update={"excluded": (*edits.excluded, *breaks)})
    walk, scene = walk_from_landmarks(source, repaired, settings.kinematics, settings.repair, edits, height_m)
    if (not walk.passes or _seems_frontal(walk, scene)) and is_cut_off(source, repaired):
        raise InputError(
            f"The head or chest is out of the picture in {origin_of(recording)}, so the body cannot be "
            "tracked. Film the whole body, with room above the head."
        )
    _check_walking(walk, scene, origin_of(recording))
    walk, impossible = checked(walk)
    walk, company = in_company(source, repaired, walk)
    figures = tracking_figures(source, repaired, walk, scene)
    camera_may_move = scene.moving_camera or camera_is_unknown(source, walk)
    remarks = (
        *(remark for remark in gait_remarks(walk) if not (camera_may_move and remark.code == "treadmill")),
        *_reader_remarks(source.warnings),
        *quality.person_remarks(source, repaired.person, edits.person is not None),
        *scene_remarks(source, repaired, walk, scene),
        *company,
        *quality.scale_remarks(walk),
        *impossible,
        *short_step_remarks(scene, walk),
        *_figure_remarks(figures, walk),
    )
    named = quality.without_symptoms(remarks, known=remarks)
    judged = Quality(named, figures, quality.corrections(scene), find_doubts(repaired, walk))
    if takes_strides(judged.withholds):
        walk = leaving_out(walk, dict.fromkeys(walk.used_strides(), "the walker's own steps cannot be told"))
    return JudgedWalk(walk, judged, repaired)


def _figure_remarks(figures: dict[str, float], walk: Walk) -> list[Remark]:
    """A stooped or held patient's shoulders do not tell the view, and without strides no angle is given."""
    excused = {"view_angle_deg"} if why_no_strides(walk) else set()
    return [remark for remark in quality.figure_remarks(figures) if remark.code not in excused]


def _reader_remarks(warnings: tuple[str, ...]) -> list[Remark]:
    return [Remark("input", message, "good") for message in warnings]


def _check_clock(time_s: Floats, origin: str) -> None:
    if len(time_s) < 2:
        raise InputError(f"{origin} holds a single frame or none. Use a recording of two strides or more.")
    rate_hz, duration_s = 1 / max(frame_interval_s(time_s), 1e-9), np.ptp(time_s)
    if rate_hz < _LOWEST_RATE_HZ or duration_s > _LONGEST_S:
        raise InputError(
            f"{origin} has {rate_hz:.3g} frames a second over {duration_s:.0f} s; gait needs "
            f"{_LOWEST_RATE_HZ:.0f} a second or more, for six hours at most. Check its rate and time unit."
        )


def _seems_frontal(walk: Walk, scene: Scene) -> bool:
    """Someone who walks towards the camera is side-on for a moment in each turn; that is no pass."""
    return scene.turned_share > _MOSTLY_TURNED and len(walk.used_strides()) < 2


def _check_walking(walk: Walk, scene: Scene, origin: str) -> None:
    if _seems_frontal(walk, scene):
        raise InputError(f"{origin} shows the person from the front or the back. Film from the side.")
    if not walk.passes:
        raise InputError(
            f"No straight walking was found in {origin}. It must show hips, knees and ankles from the side, "
            f"upright, for two strides or more ({Remedy.ROTATE} turns a video that lies on its side)."
        )


def _from_angles(record: AngleRecord, origin: str, settings: Settings, edits: Edits) -> JudgedWalk:
    if settings.repair.reject_outliers:
        record = without_artefacts(record)
    walk = walk_from_angles(record, settings.kinematics, edits, settings.repair.max_gap_s)
    if not walk.passes:
        raise InputError(
            f"{origin} has no stretch of changing angles long enough to smooth. Check its time column."
        )
    figures = {"frame_rate_hz": 1 / frame_interval_s(record.time_s), "angle_noise_deg": angle_noise_deg(walk)}
    figures = {name: value for name, value in figures.items() if np.isfinite(value)}
    remarks = [
        *gait_remarks(walk),
        *_reader_remarks(record.warnings),
        *quality.figure_remarks(figures),
    ]
    remarks += [*quality.sign_remarks(walk), *quality.copied_side_remarks(record.angles)]
    if any(
        event.side == side and not has_leg_model(record.angles, side)
        for event in walk.events
        for side in SIDES
    ):
        message = (
            "Without both hip and knee angles of a leg, its heel strikes are placed where healthy walkers "
            "have them, and toe offs are unknown. Stride times and ranges are not affected."
        )
        remarks.append(Remark("approximate_events", message, "good"))
    return JudgedWalk(walk, Quality(tuple(remarks), figures, doubts=find_doubts(None, walk)))
