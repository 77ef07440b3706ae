"""The tasks that prepare the two demos."""

import shutil
from pathlib import Path

from gaitvid.frontend import Progress, atomic_path, cache_folder


def copy_demo(progress: Progress) -> tuple[Path, float]:
    """A copy, so that corrections are not saved among the program's own files."""
    from gaitvid.frontend.jobs import demo_sample

    sample = demo_sample()
    target = cache_folder() / "demo" / sample.path.name
    with atomic_path(target) as partial_copy:
        shutil.copyfile(sample.path, partial_copy)
    return target, sample.height_m


def build_demo(progress: Progress) -> Path:
    from gaitvid.study import build_demo_study

    return build_demo_study(cache_folder() / "Simulated study", progress).folder
