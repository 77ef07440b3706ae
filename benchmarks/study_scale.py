"""How fast a large study lists, loads and compares, beside plain pandas and SciPy on the same numbers.

    python benchmarks/study_scale.py [--recordings 5000] [--repeats 3]

Each visit has one recording, and a result with every feature of one real analysis of a simulated walk; the
numbers are that walk's with seeded noise.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.cohort import compare
from gaitvid.study.demo import add_simulated, plan_cohort
from gaitvid.study.export import recording_table
from gaitvid.study.processing.batch import run_batch
from gaitvid.study.storage import recordings, results
from gaitvid.study.storage.database import fetch
from gaitvid.study.storage.rows import Result
from gaitvid.study.study import Study


def large_study(folder: Path, size: int) -> Study:
    study, random = Study.create(folder), np.random.default_rng(0)
    add_simulated(study, plan_cohort()[0])
    run_batch(study, workers=0)
    model = study.result(study.visits()[0].id)
    assert model is not None
    with study.database.writing() as connection:
        row = dict(fetch(connection, "recordings", study.recordings()[0].id))
        del row["id"], row["visit_id"]
        for number in range(1, size):
            if number % 2:
                person = study.add_participant(f"P{number:05}", age=random.integers(50, 85), height_m=1.7)
                stage = random.integers(4)
            visit_id = study.add_visit(person, date=f"{2021 - number % 2}-03-01", stage=stage)
            study.set_labels(visit_id, {"site": "A", "weight": 70.0})
            recordings.add_recording(
                connection, visit_id, row | {"name": f"clip{number}", "sha256": str(number)}
            )
            results.save_result(
                connection, visit_id, study.states(visit_id)[0].basis.text(), _varied(model, random)
            )
    return study


def _varied(result: Result, random: np.random.Generator) -> Result:
    factors = random.normal(1, 0.1, len(result.values))
    values = {
        name: item if item.value is None else replace(item, value=item.value * factor)
        for (name, item), factor in zip(result.values.items(), factors, strict=True)
    }
    return replace(result, values=values)


def timed(job: Callable[[], object], repeats: int) -> tuple[float, float]:
    """The best wall time and CPU time."""
    times = []
    for _ in range(repeats):
        wall, cpu = time.perf_counter(), time.process_time()
        job()
        times.append((time.perf_counter() - wall, time.process_time() - cpu))
    return min(wall for wall, _ in times), min(cpu for _, cpu in times)


def plain_tests(path: Path) -> None:
    table = pd.read_csv(path, low_memory=False)
    groups = [rows for _, rows in table.groupby("stage")]
    for name in table.columns:
        if name in CATALOGUE and table[name].nunique() > 1:
            stats.kruskal(*(rows[name] for rows in groups))


def measure(study: Study, scratch: Path, repeats: int) -> None:
    clips, features = scratch / "recordings.csv", scratch / "features.csv"
    recording_table(study.states()).to_csv(clips)
    study.feature_table().to_csv(features)
    cases: dict[str, tuple[Callable[[], object], str, Callable[[], object]]] = {
        "open and list": (
            lambda: Study.open(study.folder).recordings(),
            "read_csv",
            lambda: pd.read_csv(clips),
        ),
        "feature table": (study.feature_table, "read_csv", lambda: pd.read_csv(features, low_memory=False)),
        "compare": (lambda: compare(study, "stage"), "read_csv and kruskal", lambda: plain_tests(features)),
    }
    print(f"{len(study.recordings())} recordings, {study.feature_table().shape[1]} columns")
    for name, (job, peer_name, peer) in cases.items():
        (wall_s, cpu_s), (_, peer_s) = timed(job, repeats), timed(peer, repeats)
        print(f"{name}: {wall_s:.2f} s ({cpu_s:.2f} s CPU), {cpu_s / peer_s:.2f} times {peer_name}")
    for words in ("study list", "compare --by stage"):
        command = [sys.executable, "-m", "gaitvid", *words.split(), str(study.folder)]
        wall_s, _ = timed(partial(subprocess.run, command, capture_output=True, check=True), repeats)
        print(f"gaitvid {words}, from start to exit: {wall_s:.2f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--recordings", type=int, default=5000)
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        measure(large_study(Path(scratch, "study"), arguments.recordings), Path(scratch), arguments.repeats)


if __name__ == "__main__":
    main()
