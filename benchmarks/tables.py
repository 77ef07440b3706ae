"""CPU time of the table reader and writers beside pandas', on seeded random tables.

python benchmarks/tables.py [--scale 0.1]
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from gaitvid.formats.tables.reader import read_table
from gaitvid.formats.tables.writer import write_csv, write_workbook


def random_table(rows: int, columns: int, empty_share: float) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    values = rng.normal(size=(rows, columns))
    values[rng.random(values.shape) < empty_share] = np.nan
    return pd.DataFrame(values, columns=[f"feature_{number}" for number in range(columns)])


def cpu_seconds(job: Callable[[], object]) -> float:
    start = time.process_time()
    job()
    return time.process_time() - start


def race(title: str, ours: Callable[[], object], peer: Callable[[], object]) -> None:
    ours_s, peer_s = cpu_seconds(ours), cpu_seconds(peer)
    print(f"{title:<44}{ours_s:7.2f} s   pandas {peer_s:6.2f} s   ratio {ours_s / peer_s:5.2f}")


def read_frame(path: Path) -> pd.DataFrame:
    return read_table(path).frame()


def race_csv(table: pd.DataFrame, folder: Path) -> None:
    size, path = f"{len(table):,} x {len(table.columns)}", folder / "table.csv"
    race(f"write CSV, {size}", partial(write_csv, table, path), partial(table.to_csv, path, index=False))
    exact = partial(pd.read_csv, path, float_precision="round_trip")
    race(f"read CSV, {size}", partial(read_frame, path), exact)
    pd.testing.assert_frame_equal(read_frame(path), table, check_exact=True)
    table.to_csv(path, index=False, sep=";", decimal=",")
    race(
        f"read CSV with decimal commas, {size}",
        partial(read_frame, path),
        partial(exact, sep=";", decimal=","),
    )


def race_excel(table: pd.DataFrame, folder: Path) -> None:
    size, path = f"{len(table):,} x {len(table.columns)}", folder / "table.xlsx"
    ours = partial(write_workbook, {"table": table}, path)
    race(f"write Excel, {size}", ours, partial(table.to_excel, path, index=False))
    race(f"read Excel, {size}", partial(read_frame, path), partial(pd.read_excel, path))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1.0, help="share of the full number of rows")
    scale = parser.parse_args().scale
    with tempfile.TemporaryDirectory() as folder:
        race_csv(random_table(int(5000 * scale), 500, 0.05), Path(folder))
        race_csv(random_table(int(150_000 * scale), 2, 0), Path(folder))
        race_excel(random_table(int(500 * scale), 500, 0.05), Path(folder))


if __name__ == "__main__":
    main()
