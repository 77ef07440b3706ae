"""The compiled LZ76 parser. It is imported on first use, because numba is slow to load."""

import numpy as np
from numpy.typing import NDArray

from gaitvid.core.compiling import compiled


@compiled
def count_phrases(text: NDArray[np.int32], separator: int) -> int:
    """Parse in linear time with a suffix automaton that grows one symbol behind the reader.

    Symbols run from 0 to `separator`, which ends a phrase and is never matched. State 0 is the empty
    string; no edge leads to it, so 0 also means "no edge".
    """
    edges = np.zeros((2 * len(text) + 1, separator + 1), np.int32)
    link = np.full(2 * len(text) + 1, -1, np.int32)
    depth = np.zeros(2 * len(text) + 1, np.int32)
    states, last, match, matched, phrases = 1, 0, 0, 0, 0
    for symbol in text:
        if symbol != separator and edges[match, symbol] != 0:
            match, matched = edges[match, symbol], matched + 1
        else:
            phrases += int(symbol != separator or matched > 0)
            match, matched = 0, 0
        state, last, states = last, states, states + 1
        depth[last], link[last] = depth[state] + 1, 0
        while state >= 0 and edges[state, symbol] == 0:
            edges[state, symbol] = last
            state = link[state]
        if state < 0:
            continue
        target = link[last] = edges[state, symbol]
        if depth[target] > depth[state] + 1:
            clone, states = states, states + 1
            for letter in range(separator + 1):
                edges[clone, letter] = edges[target, letter]
            depth[clone], link[clone] = depth[state] + 1, link[target]
            link[target] = link[last] = clone
            while state >= 0 and edges[state, symbol] == target:
                edges[state, symbol] = clone
                state = link[state]
            if match == target and matched <= depth[clone]:
                match = clone
    return phrases + int(matched > 0)
