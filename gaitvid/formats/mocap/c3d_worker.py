"""Run as a script in a scratch folder: turns `input.c3d` into `output.npz` with ezc3d.

ezc3d is native code that trusts the file, so it gets a process of its own, with a cap on memory.
"""

import json
import sys
from pathlib import Path
from typing import Any

_BASE_MEMORY_BYTES = 4 * 2**30
_MEMORY_PER_FILE_BYTE = 100
_GROUPS = ("POINT", "EVENT")
LOADED = "libraries loaded"
"""Printed before the file is touched: a failure without it is the installation's fault."""


def _cap_memory(file_bytes: int) -> None:
    # Only Linux enforces this limit. Elsewhere the caller's checks and time limit stand alone.
    if sys.platform == "linux":
        import resource

        _, hard = resource.getrlimit(resource.RLIMIT_AS)
        wanted = _BASE_MEMORY_BYTES + _MEMORY_PER_FILE_BYTE * file_bytes
        resource.setrlimit(resource.RLIMIT_AS, (wanted if hard < 0 else min(wanted, hard), hard))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def _convert() -> None:
    import ezc3d
    import numpy as np

    print(LOADED, flush=True)
    _cap_memory(Path("input.c3d").stat().st_size)
    content = ezc3d.c3d("input.c3d", ignore_bad_formatting=True)
    facts: dict[str, Any] = {**content["header"]["points"], **content["header"]["events"]}
    channels, samples = content["data"]["analogs"].shape[1:]
    facts["analog_words"] = channels * samples // max(content["data"]["points"].shape[2], 1)
    for group in _GROUPS:
        for name, parameter in content["parameters"].get(group, {}).items():
            if "value" in parameter:
                facts[f"{group}:{name.upper()}"] = np.ravel(parameter["value"], order="F").tolist()
    np.savez("output.npz", points=content["data"]["points"][:3].T, facts=json.dumps(facts))


if __name__ == "__main__":
    _convert()
