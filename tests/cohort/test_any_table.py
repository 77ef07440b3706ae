"""Whatever a small table holds, the answer is a result or a message, never a crash."""

import json
from contextlib import suppress
from functools import partial

import numpy as np
import pandas as pd
import pytest

from gaitvid.cohort import (
    compare,
    comparison_account,
    correlate,
    export,
    follow_up,
    load_model,
    predict,
    progression,
    reliability,
    save_model,
    statistics_account,
    train,
)
from gaitvid.core.errors import GaitvidError
from gaitvid.core.files import to_json

LABELS = ([0, 1], [0, 2, 2.5, None], ["on", "off"], ["a", "b", "c", ""], [True, False])


def random_table(seed):
    rng = np.random.default_rng(seed)
    rows = int(rng.choice([1, 2, 4, 7, 12, 20]))
    columns = {
        "participant": rng.choice([f"P{n}" for n in range(int(rng.choice([2, rows, 5 * rows])))], rows),
        "date": rng.choice(["2024-01-01", "2024-01-20", "2025-03-01"], rows),
        "visit": rng.integers(1, 4, rows),
        "age": rng.choice([60, 70, np.nan], rows),
        "frame_rate_hz": rng.choice([24, 60], rows),
        "quality": rng.choice(["good", "good", "good", "poor"], rows),
        "smooth": rng.normal(size=rows),
        "tied": rng.integers(0, 2, rows),
        "sparse": np.where(rng.random(rows) < 0.5, np.nan, rng.normal(size=rows)),
        "extreme": rng.choice([0, 1e-12, 1e12, -1e12, np.inf], rows),
        "flat": np.zeros(rows),
    }
    table = pd.DataFrame(
        {name: cells for name, cells in columns.items() if rng.random() < 0.65}, index=range(rows)
    )
    levels = LABELS[seed % len(LABELS)]
    return table.assign(state=[levels[at] for at in rng.integers(0, len(levels), rows)])


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_comparisons_and_follow_ups_of_random_tables():
    compared = 0
    for seed in range(120):
        table = random_table(seed)
        with suppress(GaitvidError):
            found = compare(table, "state")
            for item in json.loads(to_json(export.comparison_json(found)))["features"].values():
                assert 0 <= item["p"] <= item["p_adjusted"] + 1e-12 <= 1 + 1e-9, seed
            assert comparison_account(found).answer
            compared += 1
        with suppress(GaitvidError):
            assert follow_up(table, "P1").visits
    assert compared > 40


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_models_of_random_tables(tmp_path):
    trained = 0
    for seed in range(20):
        table = random_table(seed)
        try:
            model = train(table, "state")
        except GaitvidError:
            continue
        save_model(model, tmp_path / "model.json")
        for estimate in predict(load_model(tmp_path / "model.json"), table).estimates:
            assert estimate.declined or sum(estimate.probabilities.values()) == pytest.approx(1), seed
        trained += 1
    assert trained > 2


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_further_statistics_of_random_tables():
    done = 0
    for seed in range(40):
        for job in (partial(correlate, score="age"), progression, reliability):
            with suppress(GaitvidError):
                found = job(random_table(seed))
                assert to_json(export.plain_json(found))
                assert statistics_account(found).answer
                done += 1
    assert done > 3
