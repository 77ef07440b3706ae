"""How the folder 0.1.0 was made. All its data is simulated. It runs on that release's code alone:

PYTHONPATH=CHECKOUT_OF_746c4d5 python tests/release/make_0_1_0.py
"""

import contextlib
import json
import shutil
import sys
import tempfile
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import api
import commands
import numpy as np
import pandas as pd
from commands import STORED, run

import gaitvid

EDITS = {
    "person": 1,
    "height_m": 1.72,
    "known_distance": {"start": (200, 600), "end": (1000, 600), "metres": 4.0},
    "swapped_legs": [{"start_s": 0.0, "end_s": 0.04}],
    "moved_points": [{"point": "left_wrist", "time_s": 1.0, "x": 400, "y": 380}],
    "wrong_points": [{"point": "right_toe", "start_s": 2.0, "end_s": 2.1}],
    "added_events": [{"time_s": 0.1, "side": "left", "kind": "toe_off"}],
    "deleted_events": [{"time_s": 0.2, "side": "right", "kind": "toe_off"}],
    "excluded": [{"start_s": 0.0, "end_s": 0.3}],
}


def internal(name):
    """These modules are 0.1.0's; later releases need not have them."""
    return import_module(f"gaitvid.{name}")


def write_walks():
    run("simulate", "walk.npz", "--passes", 4, "--walkway", 8, "--distance", 8, "--noise", 0.5)
    run("simulate", "short.npz", "--passes", 2, "--walkway", 4, "--noise", 0.5, "--hesitate", 2)
    store = internal("pose.store")
    for file in map(Path, ("walk.npz", "short.npz")):
        tracking = store.load_tracking(file)
        # Sixteenths of a pixel compress to a quarter of the size.
        person = tracking.people[0]
        rounded = {
            name: np.round(getattr(person, name) * 16) / 16
            for name in ("xy", "confidence", "depth")
            if getattr(person, name) is not None
        }
        store.save_tracking(replace(tracking, people=(replace(person, **rounded),)), file)
    knee = pd.read_csv("walk.simulated-angles.csv")["left_knee_deg"]
    knee.rename("knee_deg").to_csv("signal.csv", index=False)
    for name in ("walk.truth.json", "walk.simulated-angles.csv", "short.simulated-angles.csv"):
        Path(name).unlink()


def write_choices():
    internal("repair.edits").save_edits(gaitvid.Edits(**EDITS), Path("short.npz.edits.json"))
    settings = gaitvid.Settings().changed("kinematics", heel_strike="landing").changed("chaos", surrogates=99)
    internal("analysis.settings").save_settings(settings, "settings.toml")
    video = settings.changed("video", start_s=1.0, end_s=5.0, rotate_deg=90, capture_fps=120.0).video
    internal("analysis.video_options").save_video_options(Path("clip.mp4"), video)
    run("analyze", "short.npz", "--out", "results", "--no-report")
    for table in Path("results/short").glob("*.csv"):
        table.unlink()


def simulated_people(stages, seed):
    random, stage = np.random.default_rng(seed), np.array(stages)
    table = {
        "participant": [f"SIM{seed * 50 + number:02}" for number in range(1, len(stage) + 1)],
        "stage": stage,
        "group": np.where(stage, "simulated patient", "control"),
        "age": random.integers(55, 80, len(stage)),
        "cadence_steps_per_min": random.normal(110 + 3 * stage, 5),
        "speed_m_per_s": random.normal(1.25 - 0.2 * stage, 0.12),
        "left_knee_rom_deg": random.normal(60 - 6 * stage, 4),
    }
    return pd.DataFrame(table).round(3)


def write_models():
    simulated_people([0, 1, 2] * 7, 0).to_csv("people.csv", index=False)
    simulated_people([0, 1, 2] * 2, 1).to_csv("new-people.csv", index=False)
    cohort, estimates = internal("cohort"), {}
    features = ("cadence_steps_per_min", "speed_m_per_s", "left_knee_rom_deg")
    for method, label in (("ordinal", "stage"), ("vote", "group"), ("perceptron", "group")):
        model = cohort.train("people.csv", label, method=method, selection=cohort.Selection(features))
        cohort.save_model(model, f"{method}-model.json")
        found = cohort.predict(cohort.load_model(f"{method}-model.json"), "new-people.csv").estimates
        kept = ("name", "predicted", "probabilities", "not_ruled_out")
        estimates[method] = [{name: getattr(estimate, name) for name in kept} for estimate in found]
    Path("estimates.json").write_text(json.dumps(estimates, indent=1) + "\n")


def write_interface():
    content = api.describe_api() | {
        "commands": sorted(commands.command_names()),
        "settings": sorted(commands.setting_names()),
        "features": sorted(commands.feature_names()),
        "outputs": {},
    }
    for job in commands.JOBS:
        with tempfile.TemporaryDirectory() as folder:
            content["outputs"][job] = sorted(commands.output_names(job, Path(folder)))
    Path("interface.json").write_text(json.dumps(content, indent=1) + "\n")


if __name__ == "__main__":
    if gaitvid.__version__ != "0.1.0":
        sys.exit(f"This is gaitvid {gaitvid.__version__}. Put a checkout of 746c4d5 on PYTHONPATH.")
    shutil.rmtree(STORED, ignore_errors=True)
    STORED.mkdir()
    with contextlib.chdir(STORED):
        write_walks()
        write_choices()
        write_models()
        write_interface()
