"""Simulated feature tables with known structure."""

import numpy as np
import pandas as pd

THESIS_SIZES = {0: 20, 1: 6, 2: 3, 3: 9}


def people_table(sizes=THESIS_SIZES, effect=1.0, signals=2, others=3, rows=1, seed=0):
    """`signal_*` rise by `effect` SDs from group to group; `other_*` do not. Rows barely differ."""
    rng = np.random.default_rng(seed)
    steps = np.repeat(np.arange(len(sizes)), list(sizes.values()))
    values = rng.normal(size=(len(steps), signals + others))
    values[:, :signals] += effect * steps[:, None]
    values = np.repeat(values, rows, axis=0)
    values += rng.normal(0, 1e-3, values.shape)
    names = [f"signal_{n}" for n in range(signals)] + [f"other_{n}" for n in range(others)]
    details = {
        "participant": np.repeat([f"P{n + 1:03d}" for n in range(len(steps))], rows),
        "stage": np.repeat(np.array(list(sizes))[steps], rows),
    }
    return pd.concat([pd.DataFrame(details), pd.DataFrame(values, columns=names)], axis=1)


def samples(table, feature, by="stage"):
    return [group[feature].dropna().to_numpy() for _, group in table.groupby(by)]


def mentions(sentences, *parts):
    return any(all(part in sentence for part in parts) for sentence in sentences)
