"""The whole job against the stock MediaPipe loop on 1080p video, and its peak memory against length.

python benchmarks/tracking.py FOLDER [--seconds 120] [--long-seconds 1200] [--video CLIP.mp4] [--pairs 3]

The video is a rendered walk, kept in FOLDER for the next run, or CLIP repeated. The long video repeats the
short one; --long-seconds 0 skips it. Each job runs in a process of its own, with an empty landmark cache.
"""

import argparse
import contextlib
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import av
import psutil

from gaitvid.simulate.camera import Camera, framed
from gaitvid.simulate.render import render_frames
from gaitvid.simulate.walker import WalkPlan, simulate_walk
from gaitvid.video.probe import SIMULATED_MARK, probe_video
from gaitvid.video.write import write_video

RATE_HZ = 30
# The loop of MediaPipe's own example, with its default settings.
STOCK_LOOP = """
import sys, cv2, mediapipe
video = cv2.VideoCapture(sys.argv[1])
with mediapipe.solutions.pose.Pose() as pose:
    while (frame := video.read()[1]) is not None:
        pose.process(cv2.cvtColor(frame, cv2.COLOR_BGR2RGB))
"""


@dataclass(frozen=True)
class Cost:
    wall_s: float
    cpu_s: float
    peak_mb: float


def rendered(folder: Path, seconds: float) -> Path:
    path = folder / f"rendered-{seconds:g}s.mp4"
    if not path.exists():
        walk = simulate_walk(WalkPlan(passes=int(seconds / 3) + 1, seed=1))
        frames = render_frames(walk, framed(walk, Camera(size=(1920, 1080), focal_px=1500)), RATE_HZ)
        write_video(path, islice(frames, round(seconds * RATE_HZ)), RATE_HZ, SIMULATED_MARK, crf=20)
    return path


def repeated(source: Path, folder: Path, seconds: float) -> Path:
    """The source played over and over, without encoding it again."""
    path, length_s = folder / f"{source.stem}-repeated-{seconds:g}s.mp4", probe_video(source).duration_s
    with av.open(str(source)) as original, av.open(str(path), "w") as output:
        stream = original.streams.video[0]
        copy = output.add_stream_from_template(stream)
        for lap in range(max(round(seconds / length_s), 1)):
            original.seek(0)
            shift = round(lap * length_s / float(stream.time_base or 1))
            for packet in original.demux(stream):
                if packet.dts is not None and packet.pts is not None:
                    packet.pts, packet.dts, packet.stream = packet.pts + shift, packet.dts + shift, copy
                    output.mux(packet)
    return path


def measure(*arguments: str | Path) -> Cost:
    """Run Python with `arguments`. Time and memory include start-up and any child processes."""
    with tempfile.TemporaryDirectory() as home, tempfile.TemporaryFile() as log:
        start_s, cpu_s, peak = time.perf_counter(), 0.0, 0
        environment = os.environ | {"GAITVID_HOME": home}
        process = psutil.Popen(
            [sys.executable, *arguments], env=environment, stdout=subprocess.DEVNULL, stderr=log
        )
        while process.poll() is None:
            with contextlib.suppress(psutil.NoSuchProcess):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
                cpu_s = max(cpu_s, sum(sum(member.cpu_times()[:4]) for member in family))
            time.sleep(0.1)
        if process.returncode:
            log.seek(0)
            raise SystemExit(log.read().decode(errors="replace"))
        return Cost(time.perf_counter() - start_s, cpu_s, peak / 1e6)


def whole_job(video: Path) -> Cost:
    with tempfile.TemporaryDirectory() as out:
        return measure("-m", "gaitvid", "analyze", video, "--out", out, "--height", "1.72")


def show(name: str, cost: Cost, remark: str = "") -> None:
    print(f"{name:22}{cost.wall_s:7.1f} s{cost.cpu_s:7.1f} s CPU{cost.peak_mb:6.0f} MB  {remark}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument("--long-seconds", type=float, default=1200)
    parser.add_argument("--video", type=Path)
    parser.add_argument("--pairs", type=int, default=3)
    arguments = parser.parse_args()
    folder, seconds = arguments.folder, arguments.seconds
    folder.mkdir(parents=True, exist_ok=True)
    video = repeated(arguments.video, folder, seconds) if arguments.video else rendered(folder, seconds)
    info = probe_video(video)
    print(f"{info.height}p, {info.rate_hz:.0f} fps, {info.duration_s:.0f} s; {os.cpu_count()} cores")
    ratios = []
    for _ in range(arguments.pairs):
        stock = measure("-c", STOCK_LOOP, video)
        show("stock MediaPipe loop", stock)
        job = whole_job(video)
        ratios.append(stock.wall_s / job.wall_s)
        show("whole job", job, f"{ratios[-1]:.2f} times as fast")
    print(f"Median: {statistics.median(ratios):.2f} times as fast")
    if arguments.long_seconds:
        long = whole_job(repeated(video, folder, arguments.long_seconds))
        show(
            f"whole job, {arguments.long_seconds:g} s",
            long,
            f"{long.peak_mb / job.peak_mb:.2f} times the memory",
        )


if __name__ == "__main__":
    main()
