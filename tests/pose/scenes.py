"""Small rendered walks, and how far tracked points are from their truth."""

import numpy as np

from gaitvid.core.landmarks import Point, midpoint
from gaitvid.pose.settings import PoseSettings
from gaitvid.pose.track import track_video
from gaitvid.simulate.camera import Camera
from gaitvid.simulate.render import render_frames
from gaitvid.simulate.walker import WalkPlan
from gaitvid.video.write import write_video

RATE_HZ = 10
ONE_PASS = WalkPlan(passes=1, walkway_m=3, flying_start=True, seed=1)
CAMERA = Camera(size=(640, 360), focal_px=700)
UNCACHED = PoseSettings(use_cache=False)


def film(path, walk, camera=CAMERA, others=(), change=lambda pixels: pixels):
    write_video(path, map(change, render_frames(walk, camera, RATE_HZ, others)), RATE_HZ, crf=18)
    return path


def track(path, **settings):
    return track_video(path, pose=UNCACHED.model_copy(update=settings))


def true_xy(person, walk, camera=CAMERA):
    return camera.project(walk.points_at(person.time_s))[0]


def leg_errors(person, walk, camera=CAMERA):
    """Each frame's mean error at knees and ankles, in leg lengths, whichever way the legs are named."""
    truth = true_xy(person, walk, camera)
    found, true = (xy[:, Point.LEFT_KNEE : Point.LEFT_HEEL].reshape(-1, 2, 2, 2) for xy in (person.xy, truth))
    errors = [np.linalg.norm(legs - true, axis=3).mean(axis=(1, 2)) for legs in (found, found[:, :, ::-1])]
    leg = np.nanmedian(np.linalg.norm(midpoint(truth, "hip") - midpoint(truth, "ankle"), axis=1))
    return np.minimum(*errors) / leg


def hip_errors_px(person, walk, camera=CAMERA):
    return np.linalg.norm(midpoint(person.xy - true_xy(person, walk, camera), "hip"), axis=1)
