"""Everything after pose on a simulated two-minute walk: in a running program, and as a fresh command."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import gaitvid
from gaitvid.pose.store import save_tracking
from gaitvid.simulate.camera import framed
from gaitvid.simulate.landmarks import random_spans, to_tracking
from gaitvid.simulate.walker import WalkPlan, simulate_walk

PLANS = {"walkway": WalkPlan(passes=20), "treadmill": WalkPlan(treadmill=True, duration_s=120)}
PEER = "import mediapipe"


def seconds_of(*arguments: str | Path) -> float:
    start_s = time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
    return time.perf_counter() - start_s


def seconds_in_process(landmarks: Path, out: Path) -> float:
    start_s = time.perf_counter()
    gaitvid.write_outputs(gaitvid.analyze(landmarks, 1.72), out)
    return time.perf_counter() - start_s


def main() -> None:
    peer_s = min(seconds_of("-c", PEER) for _ in range(2))
    print(f"{PEER}: {peer_s:.1f} s")
    with tempfile.TemporaryDirectory() as folder:
        landmarks, out = Path(folder, "walk.npz"), Path(folder, "out")
        for name, plan in PLANS.items():
            walk = simulate_walk(plan)
            save_tracking(to_tracking(walk, framed(walk), 30, 1.0, swaps=random_spans(walk, 0.1)), landmarks)
            running_s = min(seconds_in_process(landmarks, out) for _ in range(2))
            fresh_s = min(seconds_of("-m", "gaitvid", "analyze", landmarks, "--out", out) for _ in range(2))
            print(
                f"{name}: {running_s:.1f} s running, {fresh_s:.1f} s as a command "
                f"({fresh_s / peer_s:.1f} x peer)"
            )


if __name__ == "__main__":
    main()
