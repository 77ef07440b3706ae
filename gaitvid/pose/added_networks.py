"""Keeping a user's pose network, such as the heavy one, where gaitvid will always find it."""

import hashlib
from pathlib import Path

from gaitvid.core.files import atomic_path, config_folder
from gaitvid.pose.network_files import pruned, read_network
from gaitvid.pose.versions import litert_loads


def add_network(path: Path) -> Path:
    """Check a BlazePose landmark network (.tflite or .task), and return the path of gaitvid's own copy."""
    content = read_network(path)
    if litert_loads():
        pruned(content, str(path))
    kept = config_folder() / "networks" / f"{path.stem}-{hashlib.sha256(content).hexdigest()[:8]}.tflite"
    with atomic_path(kept) as partial:
        partial.write_bytes(content)
    return kept
