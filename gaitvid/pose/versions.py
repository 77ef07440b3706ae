"""The name of the tracker that some settings choose. Results keep it, as two trackers' numbers differ."""

import hashlib
from functools import lru_cache
from importlib import import_module
from pathlib import Path

from gaitvid.pose.network_files import read_network
from gaitvid.pose.settings import PoseSettings

TRACKER_VERSION = 6
"""Part of the tracker's name and of the cache's key: raise it with every change to what tracking stores."""


def current_tracker(pose: PoseSettings) -> str:
    """The `Tracking.made_by` of a video that is tracked now with these settings."""
    engine = "litert" if pose.engine == "litert" and litert_loads() else "mediapipe"
    details = [f"version {TRACKER_VERSION}"]
    if pose.network:
        path = Path(pose.network)
        details.append(f"network {_digest(path, path.is_file() and path.stat().st_mtime_ns)}")
    details.append("body fit" if pose.fit_body else "no body fit")
    return f"{engine} ({', '.join(details)})"


def litert_loads() -> bool:
    try:
        import_module("ai_edge_litert.interpreter")
    except (ImportError, OSError):
        return False
    return True


@lru_cache(maxsize=4)
def _digest(network: Path, changed_ns: int) -> str:
    return hashlib.sha256(read_network(network)).hexdigest()[:12]
