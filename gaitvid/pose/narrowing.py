"""Making the full landmark network skip the sides of its square crop, where a walker never is.

Its layers are convolutions, which work at any width, down to a grid of 8 by 8 cells. Only the small part that
turns this grid into coordinates needs the whole square, and gets empty cells for the sides.
"""

import copy
from typing import Any

import numpy as np

_GRID = 8
_TRIMMED_CELLS = 1  # on each side


def narrow(model: Any) -> None:
    """Change an unpacked model in place. Its heatmaps narrow too; its coordinates are still the square's."""
    from ai_edge_litert.schema_py_generated import BuiltinOperator

    graph = model.subgraphs[0]
    pad = next(operator for operator in graph.operators if _kind(model, operator) == BuiltinOperator.PAD)
    narrowed, operators = {graph.inputs[0]}, []
    for operator in graph.operators:
        if operator.inputs[0] in narrowed:
            output = graph.tensors[operator.outputs[0]]
            if output.shape[1] >= _GRID:
                narrowed.add(operator.outputs[0])
            else:
                operators.append(_widening(model, pad, operator.inputs[0]))
                operator.inputs = [*operators[-1].outputs, *operator.inputs[1:]]
            if _kind(model, operator) == BuiltinOperator.RESIZE_BILINEAR:
                size = _constant(model, operator.inputs[1], _narrowed(output.shape)[1:3])
                operator.inputs = [operator.inputs[0], size]
        operators.append(operator)
    graph.operators = operators
    for tensor in (graph.tensors[index] for index in narrowed):
        tensor.shape, tensor.shapeSignature = _narrowed(tensor.shape), None


def _kind(model: Any, operator: Any) -> int:
    code = model.operatorCodes[operator.opcodeIndex]
    return max(code.builtinCode, code.deprecatedBuiltinCode)


def _narrowed(shape: Any) -> list[int]:
    """The division rounds down, so that the border of a padded layer stays as it is."""
    count, height, width, channels = shape
    return [count, height, width - 2 * _TRIMMED_CELLS * (width // _GRID), channels]


def _widening(model: Any, pad: Any, source: int) -> Any:
    """An operator like `pad` that fills the grid `source` up to its square."""
    tensors, operator = model.subgraphs[0].tensors, copy.copy(pad)
    amounts = [[0, 0], [0, 0], [_TRIMMED_CELLS, _TRIMMED_CELLS], [0, 0]]
    operator.inputs = [source, _constant(model, pad.inputs[1], amounts)]
    tensors.append(copy.copy(tensors[source]))
    operator.outputs = [len(tensors) - 1]
    return operator


def _constant(model: Any, like: int, values: list[Any]) -> int:
    """The index of a new tensor that is like another but holds `values`."""
    tensors = model.subgraphs[0].tensors
    tensor = copy.copy(tensors[like])
    buffer = copy.copy(model.buffers[tensor.buffer])
    buffer.data = np.frombuffer(np.array(values, "<i4").tobytes(), np.uint8)
    model.buffers.append(buffer)
    tensor.buffer = len(model.buffers) - 1
    tensors.append(tensor)
    return len(tensors) - 1
