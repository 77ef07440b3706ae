"""Does a study survive being killed, and a full disk?

    python validation/study_durability.py [--kills 50] [--small-disk FOLDER]

A child process runs a batch over simulated stride series while a thread of it saves corrections, and prints
each result and correction once it is committed. After every kill the study must be whole and hold all that
was printed, and a finished study must equal one that was never interrupted. `--small-disk` names an empty
folder on a disk of a few megabytes that may be filled up.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from contextlib import suppress
from itertools import count
from pathlib import Path

import numpy as np
import psutil

from gaitvid.core.errors import GaitvidError
from gaitvid.repair.edits import Edits
from gaitvid.study.intake.files import add_files
from gaitvid.study.processing.batch import BatchState, run_batch
from gaitvid.study.study import Study
from gaitvid.study.upkeep import check_study, delete_orphans

# The last recording is excluded from the batch; its corrections carry a counter.
_COUNTER = "P999"


def make_study(folder: Path, people: int) -> Study:
    (folder / "files").mkdir(parents=True)
    for seed, code in enumerate([*(f"P{n:03}" for n in range(people)), _COUNTER]):
        strides = np.random.default_rng(seed).normal(1.1, 0.03, 80)
        np.savetxt(folder / "files" / f"{code}.txt", np.column_stack([strides.cumsum(), strides]), "%.4f")
    study = Study.create(folder / "study")
    add_files(study, [folder / "files"], pattern="{participant}")
    study.set_included(study.recordings()[-1].id, False)
    return study


def work(folder: Path, workers: int) -> None:
    """The child: a batch and an editor, which print what they have committed."""
    study = Study.open(folder)
    counter, seen = study.recordings()[-1].id, 0

    def edit() -> None:
        for number in count((study.edits(counter).person or 0) + 1):
            study.save_edits(counter, Edits(person=number))
            os.write(1, f"edit {number}\n".encode())
            time.sleep(0.01)

    def watch(state: BatchState) -> None:
        nonlocal seen
        if state.finished > seen:
            seen = state.finished
            os.write(1, "".join(f"done {v.id}\n" for v in study.visits() if v.status == "done").encode())
            os.write(1, b"job 0\n")

    threading.Thread(target=edit, daemon=True).start()
    run_batch(study, workers=workers, watch=watch)


def kill_once(study: Study, workers: int, random: np.random.Generator, tally: Counter[str]) -> None:
    """Kill the child, or it and its workers, at a random moment after a random number of jobs."""
    before = {visit.id for visit in study.visits() if visit.status == "done"}
    child = psutil.Popen(
        [sys.executable, __file__, "--work", study.folder, str(workers)], stdout=subprocess.PIPE
    )
    jobs, lines = random.integers(0, 6), []
    for line in child.stdout:
        lines.append(line.split())
        if sum(kind == b"job" for kind, _ in lines) >= jobs:
            break
    time.sleep(random.uniform(0, 0.25))
    family = [child, *child.children(recursive=True)]
    for process in family if random.random() < 0.5 else family[:1]:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    lines += [line.split() for line in child.communicate()[0].splitlines()]
    if child.returncode == 1:
        raise RuntimeError("The batch failed before it was killed.")
    tally["kills" if child.returncode else "finished before the kill"] += 1
    tally["kills inside a transaction"] += (study.folder / "study.sqlite-journal").exists()
    tally["workers left running"] += _survivors(family[1:])
    _audit(study, before | {int(n) for kind, n in lines if kind == b"done"}, lines, tally)


def _survivors(processes: list[psutil.Process]) -> int:
    def running(process: psutil.Process) -> bool:
        with suppress(psutil.NoSuchProcess):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        return False

    deadline = time.monotonic() + 60
    while any(map(running, processes)) and time.monotonic() < deadline:
        time.sleep(0.05)
    return sum(map(running, processes))


def _audit(study: Study, done: set[int], lines: list[list[bytes]], tally: Counter[str]) -> None:
    reopened = Study.open(study.folder)
    delete_orphans(reopened)  # a kill between a landmark file and its row leaves one, which is no damage
    tally["damaged studies"] += bool(check_study(reopened))
    tally["lost results"] += len(done - {visit.id for visit in reopened.visits() if visit.status == "done"})
    edits = [int(number) for kind, number in lines if kind == b"edit"]
    tally["committed corrections"] += len(edits)
    tally["lost corrections"] += max(
        0, max(edits, default=0) - (reopened.edits(study.recordings()[-1].id).person or 0)
    )


def survive_kills(folder: Path, kills: int, people: int, workers: int) -> Counter[str]:
    fresh, random, tally = make_study(folder, people), np.random.default_rng(0), Counter[str]()
    expected = _finished(_copy(fresh, folder / "uninterrupted"))
    for round_number in count():
        study = _copy(fresh, folder / f"round-{round_number}")
        while tally["kills"] < kills and any(visit.status == "waiting" for visit in study.visits()):
            kill_once(study, random.integers(workers + 1), random, tally)
        tally["studies finished"] += 1
        tally["studies that differ from the uninterrupted one"] += _finished(study) != expected
        if tally["kills"] >= kills:
            break
    return tally


def survive_full_disk(folder: Path, disk: Path, people: int) -> Counter[str]:
    """Leave ever more room, so that the disk fills at a different write each time."""
    fresh, tally = make_study(folder, people), Counter[str]()
    expected = _finished(_copy(fresh, folder / "roomy"))
    study, ballast = _copy(fresh, disk / "study"), disk / "ballast"
    for room in count(0, 4096):
        done = {visit.id for visit in study.visits() if visit.status == "done"}
        ballast.unlink(missing_ok=True)
        ballast.write_bytes(bytes(max(0, shutil.disk_usage(disk).free - room)))
        try:
            run_batch(study, workers=0)
            break
        except GaitvidError:
            tally["batches stopped by the full disk"] += 1
        _audit(study, done, [], tally)
    ballast.unlink()
    tally["studies that differ from the uninterrupted one"] += _finished(study) != expected
    shutil.rmtree(study.folder)
    return tally


def _copy(study: Study, folder: Path) -> Study:
    return Study.open(shutil.copytree(study.folder, folder))


def _finished(study: Study) -> str:
    run_batch(study, workers=0)
    return study.feature_table().to_csv()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--kills", type=int, default=50)
    parser.add_argument("--workers", type=int, default=2, help="each batch has from none to this many")
    parser.add_argument("--small-disk", type=Path)
    parser.add_argument("--work", nargs=2, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.work:
        work(Path(arguments.work[0]), int(arguments.work[1]))
        return
    with tempfile.TemporaryDirectory() as scratch:
        if arguments.kills:
            print(
                "Kills:", dict(survive_kills(Path(scratch, "kills"), arguments.kills, 100, arguments.workers))
            )
        if arguments.small_disk:
            print("Full disk:", dict(survive_full_disk(Path(scratch, "full"), arguments.small_disk, 30)))


if __name__ == "__main__":
    main()
