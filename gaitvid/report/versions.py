"""The software that a result was computed with."""

import platform
from functools import cache
from importlib import metadata

from gaitvid.core.version import __version__

_PACKAGES = (
    "numpy",
    "scipy",
    "pandas",
    "numba",
    "mediapipe",
    "ai-edge-litert",
    "av",
    "opencv-contrib-python",
)


@cache
def versions() -> dict[str, str | None]:
    """None stands for a package that is not installed, as LiteRT on an Intel Mac."""
    own = {"gaitvid": __version__, "python": platform.python_version()}
    return {**own, **{name: _version(name) for name in _PACKAGES}}


def _version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None
