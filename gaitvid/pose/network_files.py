"""Finding BlazePose networks, and cutting from them what gaitvid does not use."""

import struct
import zipfile
import zlib
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from gaitvid.core.errors import GaitvidError, UsageError
from gaitvid.pose.narrowing import narrow

DETECTOR = "pose_detection/pose_detection.tflite"
LANDMARKS = "pose_landmark/pose_landmark_full.tflite"
NETWORK_POINTS = 39
VALUES_PER_POINT = 5
_TASK_MEMBER = "pose_landmarks_detector.tflite"
_MAX_BYTES = 256 * 2**20
_REMEDY = "Choose a BlazePose landmark network (.tflite or .task), or remove the setting pose.network."


def bundled_network(name: str) -> bytes:
    """A network from MediaPipe's wheel, found without the two seconds that importing MediaPipe takes."""
    spec = find_spec("mediapipe")
    path = Path(spec.origin).parent / "modules" / name if spec and spec.origin else None
    if path is None or not path.is_file():
        raise GaitvidError(
            "The pose networks are missing: they come with MediaPipe 0.10.18 to 0.10.21. Reinstall gaitvid."
        )
    return path.read_bytes()


def read_network(path: Path) -> bytes:
    """The landmark network in a user's .tflite file or .task bundle."""
    if not path.is_file():
        raise UsageError(f"The pose network {path} does not exist. {_REMEDY}")
    try:
        with path.open("rb") as file:
            content = file.read(_MAX_BYTES + 1)
        if content[4:8] != b"TFL3":
            with zipfile.ZipFile(path) as bundle, bundle.open(_TASK_MEMBER) as member:
                content = member.read(_MAX_BYTES + 1)
    except (OSError, KeyError, RuntimeError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        raise UsageError(f"{path} cannot be read as a pose network. {_REMEDY}") from error
    if len(content) > _MAX_BYTES:
        raise UsageError(f"{path} is larger than {_MAX_BYTES >> 20} MB, which no pose network is. {_REMEDY}")
    return content


@lru_cache(maxsize=2)
def pruned(content: bytes, name: str, narrowed: bool = False) -> bytes:
    """A landmark network with only three outputs, in this order: points, presence, heatmaps.

    The segmentation mask, which gaitvid never reads, takes almost half of the full network's time.
    """
    import flatbuffers
    from ai_edge_litert.schema_py_generated import ModelT

    try:
        model = ModelT.InitFromPackedBuf(content, 0)
        graph = model.subgraphs[0]
        graph.outputs = _wanted_outputs(graph)
        graph.operators = _needed_operators(graph)
    except (ValueError, TypeError, IndexError, StopIteration, struct.error) as error:
        raise unusable_network(name) from error
    if narrowed:
        narrow(model)
    model.signatureDefs = None
    builder = flatbuffers.Builder(len(content))
    builder.Finish(model.Pack(builder), file_identifier=b"TFL3")
    return bytes(builder.Output())


def unusable_network(name: str) -> UsageError:
    return UsageError(f"{name} is damaged, or is not a BlazePose landmark network. {_REMEDY}")


def _wanted_outputs(graph: Any) -> list[int]:
    """Outputs are told apart by shape, because their names and order differ between releases."""
    shapes = {int(index): tuple(graph.tensors[index].shape) for index in graph.outputs}
    return [
        next(index for index, shape in shapes.items() if shape == (1, NETWORK_POINTS * VALUES_PER_POINT)),
        next(index for index, shape in shapes.items() if shape == (1, 1)),
        next(index for index, shape in shapes.items() if len(shape) == 4 and shape[3] == NETWORK_POINTS),
    ]


def _needed_operators(graph: Any) -> list[Any]:
    needed, kept = set(graph.outputs), []
    for operator in reversed(graph.operators):
        if needed.intersection(operator.outputs):
            needed.update(operator.inputs)
            kept.append(operator)
    return kept[::-1]
