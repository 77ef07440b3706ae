"""Time a comparison and an evaluation of a large simulated table, beside scipy and scikit-posthocs.

python benchmarks/cohort_speed.py [--recordings 5000] [--features 400]
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import scikit_posthocs
from scipy import stats

from gaitvid.cohort import compare, evaluate
from gaitvid.formats.tables.writer import write_csv

PEER_FEATURES = 20


def simulated_table(recordings: int, features: int) -> pd.DataFrame:
    """One recording a person, five stages, a tenth of the features related to them, 2 % missing."""
    rng = np.random.default_rng(0)
    stage = rng.integers(0, 5, recordings)
    values = rng.normal(size=(recordings, features))
    values[:, : features // 10] += 0.2 * stage[:, None]
    values[rng.random(values.shape) < 0.02] = np.nan
    details = pd.DataFrame({"participant": [f"P{n:05d}" for n in range(recordings)], "stage": stage})
    return pd.concat([details, pd.DataFrame(values).add_prefix("feature_")], axis=1)


def peer_comparison(table: pd.DataFrame, features: list[str]) -> None:
    for name in features:
        known = table[["stage", name]].dropna()
        stats.kruskal(*(group[name] for _, group in known.groupby("stage")))
        scikit_posthocs.posthoc_dunn(known, name, "stage", p_adjust="holm")


def seconds(job: Callable[[], object]) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def command_seconds(table: pd.DataFrame) -> float:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "features.csv"
        write_csv(table, path)
        command = [sys.executable, "-m", "gaitvid", "compare", str(path), "--by", "stage", "--json"]
        return seconds(lambda: subprocess.run(command, check=True, capture_output=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--recordings", type=int, default=5000)
    parser.add_argument("--features", type=int, default=400)
    options = parser.parse_args()
    table = simulated_table(options.recordings, options.features)
    some = list(table.columns[2 : 2 + PEER_FEATURES])
    ours = seconds(lambda: compare(table, "stage"))
    peer = seconds(lambda: peer_comparison(table, some)) * options.features / len(some)
    print(f"{options.recordings} simulated recordings, {options.features} features")
    print(f"compare(), with effects and trends: {ours:.1f} s")
    print(f"scipy and scikit-posthocs, tests alone, scaled from {len(some)} features: {peer:.1f} s")
    print(f"ratio: {ours / peer:.2f}")
    print(f"gaitvid compare --json on the CSV file, start to end: {command_seconds(table):.1f} s")
    for people in (100, options.recordings):
        print(f"evaluate(), {people} people: {seconds(partial(evaluate, table[:people], 'stage')):.1f} s")


if __name__ == "__main__":
    main()
