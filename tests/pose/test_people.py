import cv2
import numpy as np
import pytest

from gaitvid.core.errors import InputError
from gaitvid.core.landmarks import midpoint
from gaitvid.simulate.camera import Camera
from gaitvid.simulate.walker import WalkPlan, companion_of, simulate_walk
from tests.pose.scenes import ONE_PASS, film, hip_errors_px, leg_errors, track


def assert_one_identity_each(tracking, walks):
    """Every frame of each person is on the same true body, and most frames have them."""
    assert len(tracking.people) == len(walks)
    for walk in walks:
        person = min(tracking.people, key=lambda person: np.nanmedian(hip_errors_px(person, walk)))
        assert np.nanmax(hip_errors_px(person, walk)) < 25
        assert person.seen.sum() > 0.75 * len(tracking.time_s)


def test_people_who_cross_keep_their_identities(tmp_path):
    walks = [simulate_walk(ONE_PASS), simulate_walk(ONE_PASS.changed(facing=-1, offset_m=(0, 0.8), seed=2))]
    assert_one_identity_each(track(film(tmp_path / "cross.mp4", walks[0], others=walks[1:])), walks)


def test_a_therapist_behind_is_a_second_person(tmp_path):
    walks = [simulate_walk(ONE_PASS), simulate_walk(companion_of(ONE_PASS))]
    assert_one_identity_each(track(film(tmp_path / "helped.mp4", walks[0], others=walks[1:])), walks)


def test_a_walker_who_turns_out_of_view_stays_one_person(tmp_path):
    walk = simulate_walk(WalkPlan(passes=2, walkway_m=4.5, standing_s=0.2, seed=3))
    camera = Camera(size=(320, 360), focal_px=700)
    (person,) = track(film(tmp_path / "narrow.mp4", walk, camera)).people
    hips_x = midpoint(camera.project(walk.points_at(person.time_s))[0], "hip")[:, 0]
    assert person.seen[(hips_x > 40) & (hips_x < 280)].all()
    assert (~person.seen).sum() > 20
    assert np.nanmedian(leg_errors(person, walk, camera)) < 0.06


def test_a_small_dim_person_with_a_blurred_face_is_found(tmp_path):
    walk, camera = simulate_walk(ONE_PASS), Camera(size=(960, 540), focal_px=330)
    neck = round(midpoint(camera.project(walk.points)[0], "shoulder")[:, 1].mean()) - 3

    def spoil(pixels):
        return np.vstack([cv2.GaussianBlur(pixels[:neck], (0, 0), 4), pixels[neck:]]) // 3

    tracking = track(film(tmp_path / "far.mp4", walk, camera, change=spoil))
    (person,) = tracking.people
    assert person.seen.sum() > 0.9 * len(tracking.time_s)
    assert np.nanmedian(leg_errors(person, walk, camera)) < 0.1


def test_cars_are_not_people(shared_data):
    with pytest.raises(InputError, match=r"no-person\.mp4"):
        track(shared_data / "videos" / "no-person.mp4")


def test_a_backlit_walker_and_a_jumper_are_two_people(shared_data):
    jumper, walker = track(shared_data / "videos" / "two-people.mp4").people
    hips_x = midpoint(walker.xy[walker.seen], "hip")[:, 0]
    assert hips_x[0] > 1400
    assert hips_x[-1] < 150
    assert np.abs(np.diff(hips_x)).max() < 50
    assert jumper.time_s[0] == 0
