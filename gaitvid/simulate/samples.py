"""The simulated walks that come with gaitvid."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gaitvid.core.errors import InputError
from gaitvid.simulate.truth_files import read_truth

# The folder's name in an installed wheel, and in a checkout.
_FOLDERS = ("gaitvid_samples", "sample_videos")


@dataclass(frozen=True)
class Sample:
    """`truth` is the content of the truth file: `features`, `events`, `strides`, `passes`, `plan`, ..."""

    path: Path
    height_m: float
    truth: dict[str, Any]


def demo_sample() -> Sample:
    """A healthy walk back and forth, long enough for every descriptor."""
    return sample("simulated-walk")


def short_sample() -> Sample:
    """One pass of about six seconds."""
    return sample("simulated-short")


def sample(name: str) -> Sample:
    root = Path(__file__).resolve().parents[2]
    for folder in _FOLDERS:
        if (path := root / folder / f"{name}.mp4").is_file():
            truth = read_truth(path)
            return Sample(path, truth["plan"]["height_m"], truth)
    raise InputError(f"The sample video {name}.mp4 is missing from {root}. Install gaitvid again.")
