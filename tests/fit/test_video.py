"""From a rendered video to angles, against the simulator's own."""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import cv2
import numpy as np
import pytest

import gaitvid
from gaitvid.analysis.pipeline import analyze_recording
from gaitvid.analysis.results import Recording
from gaitvid.core.body import centre, leg_lengths
from gaitvid.core.errors import Cancelled
from gaitvid.core.landmarks import Point
from gaitvid.core.types import no_progress
from gaitvid.fit.plan import plan_takes
from gaitvid.fit.video import _Job, fit_bodies, track_and_fit
from gaitvid.kinematics.angles import sagittal_angles
from gaitvid.pose.settings import PoseSettings
from gaitvid.pose.store import load_tracking, save_tracking
from gaitvid.pose.versions import current_tracker
from gaitvid.repair.clean import repair
from gaitvid.repair.edits import Edits, MovedPoint, Span
from gaitvid.repair.settings import RepairSettings
from gaitvid.simulate.camera import Camera
from gaitvid.simulate.render import render_frames
from gaitvid.simulate.walker import WalkPlan, simulate_walk
from gaitvid.video.probe import probe_video
from gaitvid.video.settings import VideoSettings
from gaitvid.video.write import write_video
from tests.walks import analysed, remark_codes

RATE_HZ = 25
CAMERA = Camera(size=(640, 360), focal_px=520)
WALK = simulate_walk(WalkPlan(passes=1, walkway_m=3.2, flying_start=True, seed=1))


@pytest.fixture(scope="module")
def frames():
    return list(render_frames(WALK, CAMERA, RATE_HZ))


@pytest.fixture(scope="module")
def video(tmp_path_factory, frames):
    path = tmp_path_factory.mktemp("fit") / "walk.mp4"
    write_video(path, frames, RATE_HZ, crf=18)
    return path


@pytest.fixture(scope="module")
def tracking(video):
    return track_and_fit(video, pose=PoseSettings(workers=2))


def without_fit(tracking):
    return replace(tracking, people=tuple(replace(person, fit=None) for person in tracking.people))


def fitted_again(path, tracking, workers=1, progress=no_progress):
    return fit_bodies(path, probe_video(path, VideoSettings()), without_fit(tracking), workers, progress)


def knee_error_deg(tracking, use_body_fit):
    settings = gaitvid.Settings().changed("repair", use_body_fit=use_body_fit)
    (pass_,) = analyze_recording(Recording("walk", tracking, ""), settings, dynamics=False).walk.passes
    truth = sagittal_angles(WALK.points_at(pass_.time_s)[..., [0, 2]])
    errors = [(pass_.unsmoothed[name] - truth[name])[10:-10] for name in ("left_knee", "right_knee")]
    return np.nanstd(errors, axis=1).mean()


def test_the_fit_at_least_halves_the_error_of_the_knees(tracking):
    fitted = knee_error_deg(tracking, use_body_fit=True)
    assert fitted < 2.5
    assert fitted < 0.5 * knee_error_deg(tracking, use_body_fit=False)


def test_results_name_the_tracker(tracking):
    assert (
        tracking.made_by == current_tracker(PoseSettings()) != current_tracker(PoseSettings(fit_body=False))
    )


def test_the_fit_does_not_depend_on_the_number_of_workers(video, tracking):
    np.testing.assert_array_equal(fitted_again(video, tracking).people[0].fit.xy, tracking.people[0].fit.xy)


def test_stored_landmarks_keep_the_fit(tracking, tmp_path):
    save_tracking(tracking, tmp_path / "walk.npz")
    stored = load_tracking(tmp_path / "walk.npz")
    assert stored.made_by == tracking.made_by
    np.testing.assert_array_equal(stored.people[0].fit.xy, tracking.people[0].fit.xy)
    np.testing.assert_array_equal(stored.people[0].fit.deviations, tracking.people[0].fit.deviations)
    np.testing.assert_array_equal(stored.people[0].fit.company, tracking.people[0].fit.company)


def test_corrections_outrank_the_fit(tracking):
    person, frame = tracking.people[0], 30
    time_s = person.time_s
    edits = Edits(
        moved_points=(MovedPoint(time_s=time_s[frame], point="left_knee", x=11.0, y=22.0),),
        swapped_legs=(Span(start_s=time_s[40], end_s=time_s[45]),),
    )
    repaired = repair(tracking, 1, RepairSettings(), edits)
    assert repaired.fitted[[frame, 42]].all()
    assert tuple(repaired.landmarks.xy[frame, Point.LEFT_KNEE]) == (11, 22)
    assert repaired.landmarks.xy[42, Point.LEFT_ANKLE] == pytest.approx(person.fit.xy[42, Point.RIGHT_ANKLE])


def test_the_network_stands_while_the_legs_are_hidden(frames, tracking, tmp_path):
    hidden = [picture.copy() for picture in frames]
    for picture in hidden[30:42]:
        picture[180:] = (250, 240, 0)
    write_video(tmp_path / "hidden.mp4", hidden, RATE_HZ, crf=18)
    repaired = repair(fitted_again(tmp_path / "hidden.mp4", tracking), 1, RepairSettings(), Edits())
    frame = np.rint(repaired.landmarks.time_s * RATE_HZ)
    assert not repaired.fitted[(frame >= 31) & (frame < 41)].any()
    assert repaired.fitted[((frame > 10) & (frame < 26)) | ((frame > 46) & (frame < 55))].all()


def paint_frame(picture, hip, leg):
    for start, end in (((0.2, 0), (0.8, 1)), ((0.5, 0.5), (0.25, 1)), ((0.3, 0.6), (0.7, 0.6))):
        cv2.line(picture, *(np.array([start, end]) * leg + hip).astype(int).tolist(), (30, 30, 40), 4)


def paint_legs(picture, hip, leg):
    for foot in (-0.55, -0.25):
        ends = np.array([(-0.4, 0), (foot, 1)]) * leg + hip
        cv2.line(picture, *ends.astype(int).tolist(), (150, 40, 30), round(0.14 * leg))


def paint_shadow(picture, hip, leg):
    shade = np.zeros(picture.shape[:2], np.float32)
    cv2.ellipse(shade, (int(hip[0] - 0.6 * leg), int(hip[1])), (int(0.2 * leg), int(leg)), 0, 0, 360, 0.5, -1)
    picture[:] = picture * (1 - cv2.GaussianBlur(shade, (0, 0), 0.05 * leg))[..., None]


@pytest.mark.parametrize(
    ("paint", "named"),
    [(paint_frame, {"walking_frame"}), (paint_legs, {"second_person"}), (paint_shadow, set())],
)
def test_the_picture_shows_company_that_the_network_missed(frames, tracking, tmp_path, paint, named):
    person, painted = tracking.people[0], [picture.copy() for picture in frames]
    for time_s, hip in zip(person.time_s, centre(person.xy, "hip"), strict=True):
        if np.isfinite(hip).all():
            paint(painted[round(time_s * RATE_HZ)], hip, np.nanmedian(leg_lengths(person.xy)))
    write_video(tmp_path / "painted.mp4", painted, RATE_HZ, crf=18, preset="ultrafast")
    codes = remark_codes(analysed(fitted_again(tmp_path / "painted.mp4", tracking)))
    assert codes & {"walking_frame", "second_person", "mixed_legs"} == named


def test_no_body_is_fitted_before_moving_scenery(video, tracking):
    panned = replace(tracking, background_shift=np.outer(tracking.time_s, [-60, 0]))
    assert not repair(fitted_again(video, panned), 1, RepairSettings(), Edits()).fitted.any()


def test_fitting_can_be_cancelled(video, tracking):
    def cancel(step, share):
        raise Cancelled

    with pytest.raises(Cancelled):
        fitted_again(video, tracking, progress=cancel)


def test_cancelling_drops_the_work_that_waits():
    begun, free = [], threading.Event()

    def work(item):
        begun.append(item)
        free.wait(5)

    def cancel(step, share):
        raise Cancelled

    with ThreadPoolExecutor(1) as pool:
        with pytest.raises(Cancelled):
            _Job(None, None, pool, cancel, 50)._each(work, list(range(50)))
        free.set()
    assert len(begun) <= 1


def test_a_take_whose_frames_cannot_all_be_read_again_keeps_no_pictures(video, tracking):
    take = plan_takes(tracking, 1)[1][0]
    take.time_s = np.r_[take.time_s[:5], take.time_s[5:] + 0.5 / RATE_HZ]
    job = _Job(video, probe_video(video, VideoSettings()), None, no_progress, 1)
    assert list(job._filled([take])) == []
    assert take.pictures == []
