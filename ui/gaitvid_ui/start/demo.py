"""The tasks that prepare the two demos."""

import shutil
from pathlib import Path

from gaitvid.core.files import atomic_path, cache_folder
from gaitvid.core.types import Progress


def copy_demo(progress: Progress) -> tuple[Path, float]:
    """A copy, so that corrections are not saved among the program's own files."""
    from gaitvid.simulate.samples import demo_sample

    sample = demo_sample()
    target = cache_folder() / "demo" / sample.path.name
    with atomic_path(target) as partial_copy:
        shutil.copyfile(sample.path, partial_copy)
    return target, sample.height_m


def build_demo(progress: Progress) -> Path:
    from gaitvid.study.demo import build_demo_study

    return build_demo_study(cache_folder() / "Simulated study", progress).folder
