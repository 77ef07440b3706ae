"""Small inputs whose true values are known, and jobs that misbehave as decoders do."""

import os
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from gaitvid.analysis.results import Recording
from gaitvid.core.files import content_hash
from gaitvid.pose.store import save_tracking
from gaitvid.pose.versions import current_tracker
from gaitvid.simulate.camera import framed
from gaitvid.simulate.landmarks import to_tracking
from gaitvid.simulate.walker import WalkPlan, simulate_walk
from gaitvid.study.intake.files import add_files
from gaitvid.study.processing.jobs import LoadJob
from gaitvid.study.processing.tasks import load_task
from gaitvid.study.storage.sources import Packed, pack


def stride_file(path, mean_s=1.1, seed=0):
    """A stride series whose mean is exactly `mean_s`."""
    wobble = np.random.default_rng(seed).normal(0, 0.02, 40)
    strides = mean_s + wobble - wobble.mean()
    path.parent.mkdir(parents=True, exist_ok=True)
    np.savetxt(path, np.column_stack([strides.cumsum(), strides]), "%.6f")
    return path


def short_walk(stride_time_s=1.1, seed=0, **plan):
    """One pass: too short for the chaos descriptors, and so quick to analyse."""
    plan = {"walkway_m": 4.5, "passes": 1, "flying_start": True, **plan}
    walk = simulate_walk(WalkPlan(stride_time_s=stride_time_s, seed=seed, **plan))
    return to_tracking(walk, framed(walk), noise_px=0.3, seed=seed)


def walk_file(path, stride_time_s=1.1, seed=0, **plan):
    save_tracking(short_walk(stride_time_s, seed, **plan), path)
    return path


def dummy_videos(folder, *names):
    """Files that are added as videos; each has its own content."""
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(b"\0\1" + str(folder / name).encode())
    return folder


def with_people(study, folder, count):
    """Participant Pn walks with strides of 1 + n / 100 seconds."""
    for number in range(1, count + 1):
        stride_file(folder / f"P{number}.txt", 1 + number / 100, number)
    add_files(study, [folder], pattern="{participant}")
    return study


def statuses(study):
    return {clip.name: clip.status for clip in study.recordings()}


def owners(study):
    return {clip.name: (clip.participant, clip.visit) for clip in study.recordings()}


class FaultyLoad(LoadJob):
    """P2 ends its process without a word, as a crashing decoder does, and P3 raises."""

    def run(self, progress):
        if self.name == "P2":
            os._exit(139)
        if self.name == "P3":
            raise KeyError("odd")
        return super().run(progress)


class HangingLoad(LoadJob):
    def run(self, progress):
        progress("Tracking", 0.5)
        time.sleep(600)


class WaitingLoad(LoadJob):
    """The first try at P2 notes its parent's process id and waits to be killed with it."""

    def run(self, progress):
        note = Path(self.path).with_name("busy.pid")
        if self.name == "P2" and not note.exists():
            note.write_text(f"{os.getppid()}\n", encoding="ascii")
            time.sleep(600)
        return super().run(progress)


def as_of_first_release(study, folder, tracking):
    """A video whose stored landmarks name no tracker. Returns its id."""
    (added,) = add_files(study, [dummy_videos(folder, "old.mp4") / "old.mp4"], participant="V").added
    load_task(study, added.recording_id, 1).save(
        study, Packed(pack(replace(tracking, engine="litert")), True, True)
    )
    return added.recording_id


def retracked_as(monkeypatch, tracking):
    """Let today's tracker find these landmarks in any video."""

    def load(path, settings, progress):
        found = replace(tracking, tracker=current_tracker(settings.pose))
        return Recording(path.stem, found, content_hash(path), path, is_video=True, simulated=True)

    monkeypatch.setattr("gaitvid.analysis.inputs.load_recording", load)
