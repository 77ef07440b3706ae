"""How far the chaos descriptors can be trusted: known answers, frame rate, joins, noise and length."""

import argparse
from collections.abc import Callable
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.io import loadmat

from gaitvid.analysis.chaos.measures import measure_chaos
from gaitvid.analysis.settings import Settings
from gaitvid.core.records import AngleRecord
from gaitvid.dynamics import local_stability, signal_type
from validation.chaos_reference import textbook_stability
from validation.chaos_systems import KNOWN
from validation.chaos_walks import (
    DESCRIPTORS,
    StrideModel,
    filmed,
    in_passes,
    real_records,
    stride_model,
    walk_of,
)

_MEASURES = ("lle", "cordim", "apen", "sampen")
_DEFAULTS = Settings()


def measured(record: AngleRecord, settings: Settings = _DEFAULTS) -> pd.DataFrame:
    """One row for each descriptor that has a value, named by `feature` and by `measure` (without signal)."""
    rows = [
        (name, name.split("_", 2)[2], item.value, *(item.interval or (np.nan, np.nan)), item.surrogate_p)
        for name, item in measure_chaos(walk_of(record), settings).values.items()
        if item.value is not None and name.endswith(_MEASURES)
    ]
    table = pd.DataFrame(rows, columns=["feature", "measure", "value", "low", "high", "p"])
    return table.set_index(["measure", "feature"]).astype(float)


def _values(records: dict[str, AngleRecord], settings: Settings = _DEFAULTS) -> pd.Series:
    return pd.concat({name: measured(record, settings)["value"] for name, record in records.items()})


def _change(values: pd.Series, reference: pd.Series) -> pd.Series:
    """The mean change in per cent, and in brackets the largest of any one signal."""
    change = (100 * (values / reference - 1)).groupby("measure")
    return change.agg(lambda values: f"{values.mean():+.0f} ({values.abs().max():.0f})")


def _models(data: Path) -> dict[str, StrideModel]:
    return {name: stride_model(record) for name, record in real_records(data).items()}


def known_answers(data: Path, repeats: int) -> pd.DataFrame:
    """`signal_type`, with no hints, from random starting points."""
    rows = {}
    for name, (generate, rate_hz, exponent, share, dimension) in KNOWN.items():
        found = [signal_type(generate(seed=seed), rate_hz) for seed in range(repeats)]
        lle, cordim = np.array(
            [(found_type.lle.value, found_type.cordim.value) for found_type in found], dtype=float
        ).T
        rows[name] = {
            "exponent": f"{lle.mean():.4f} ({lle.min():.4f} to {lle.max():.4f})",
            "exponents within": np.sum(np.abs(lle / exponent - 1) <= share),
            "dimension": f"{cordim.mean():.2f} ({cordim.min():.2f} to {cordim.max():.2f})",
            "dimensions within": np.sum(np.abs(cordim - dimension) <= 0.15),
        }
    return pd.DataFrame(rows).T


def frame_rates(data: Path, repeats: int) -> pd.DataFrame:
    """The spread (%) of the 36 descriptors of the real walks over 24, 30 and 60 fps."""
    records = real_records(data)
    table = pd.DataFrame(
        {fps: _values({n: filmed(r, fps) for n, r in records.items()}) for fps in (24, 30, 60)}
    )
    table = table[table.index.get_level_values("feature").isin(DESCRIPTORS)]
    return (
        (100 * (table.max(axis=1) / table.min(axis=1) - 1)).groupby("measure").agg(["count", "median", "max"])
    )


def joins(data: Path, repeats: int) -> pd.DataFrame:
    """The change (%) when the real walks are cut into passes and shuffled."""
    records, models = {n: filmed(r, 30) for n, r in real_records(data).items()}, _models(data)
    whole, columns = _values(records), {}
    for strides in (3, 2.6):
        cut = {n: in_passes(r, strides * models[n].stride_time_s) for n, r in records.items()}
        columns[f"passes of {strides} strides"] = _change(_values(cut), whole)
    glued = {n: replace(r, pass_number=None) for n, r in cut.items()}
    return pd.DataFrame({**columns, "2.6, joins ignored": _change(_values(glued), whole)})


def noise(data: Path, repeats: int) -> pd.DataFrame:
    """The change (%) when white noise is added to the real walks at 30 fps."""
    plain = _DEFAULTS.changed("chaos", derivative_window_s=0, neighbours=1, above_noise=False)
    choices = {
        "default": _DEFAULTS,
        "plain": plain,
        "wide": _DEFAULTS.changed("chaos", tolerance_above_noise=True),
    }
    records, tables = real_records(data), {}
    for label, settings in choices.items():
        values = {
            sd: _values({n: filmed(r, 30, sd, seed) for seed, (n, r) in enumerate(records.items())}, settings)
            for sd in (0, 0.5, 1, 2, 3)
        }
        changes = {f"{sd} deg": _change(values[sd], values[0]) for sd in list(values)[1:]}
        tables[label] = pd.DataFrame({"clean": values[0].groupby("measure").mean(), **changes})
    return pd.concat(tables)


def _drawn(model: StrideModel, strides: int, pass_strides: float | None, seed: int) -> AngleRecord:
    record = filmed(model.draw(strides + 0.3, seed), 30, noise_deg=1.0, seed=seed)
    return record if pass_strides is None else in_passes(record, pass_strides * model.stride_time_s, seed)


def length(data: Path, repeats: int) -> pd.DataFrame:
    """Simulated walks with 1 degree of noise: bias against 150 strides, SD and coverage (%)."""
    designs = {f"{count}": (count, None) for count in (5, 10, 25, 50, 150)} | {"28 in passes": (28, 2.8)}
    table = pd.concat(
        {
            (design, name, seed): measured(_drawn(model, designs[design][0], designs[design][1], seed))
            for design, (name, model), seed in product(designs, _models(data).items(), range(repeats))
        },
        names=["strides", "person", "seed"],
    )
    same = table.groupby(["strides", "person", "feature"])["value"]
    mean = same.transform("mean")
    longest = table.loc["150"].groupby(["person", "feature"])["value"].mean()
    reference = longest.reindex(table.index.droplevel(["strides", "seed", "measure"])).to_numpy()
    # The walk itself is left out of the mean that its interval should cover.
    others = (same.transform("sum") - table["value"]) / (same.transform("count") - 1)
    figures = {
        "bias": table["value"] / reference - 1,
        "sd": same.transform("std") / mean,
        "half-width": (table["high"] - table["low"]) / 2 / mean,
        "coverage": others.between(table["low"], table["high"]).where(table["low"].notna()).astype(float),
    }
    means = {
        name: 100 * figure.groupby(["measure", "strides"]).mean().unstack()
        for name, figure in figures.items()
    }
    return pd.concat(means)[list(designs)].round(0)


def surrogates(data: Path, repeats: int) -> pd.DataFrame:
    """The share (%) of tests with p <= 0.05, on simulated and real walks with 1 degree of noise."""
    settings, columns = _DEFAULTS.changed("chaos", surrogates=39, stride_count=30), {}
    models = _models(data).values()
    kinds = {
        "one stride repeated": [StrideModel(m.shapes[[5, 5]], m.times_s[[5, 5]], 0.0) for m in models],
        "independent strides": [replace(m, persistence=0.0) for m in models],
    }
    walks = {
        kind: [_drawn(m, 31, None, seed) for seed, m in enumerate(group * max(1, repeats // 8))]
        for kind, group in kinds.items()
    } | {"real": [filmed(record, 30, 1.0) for record in real_records(data).values()]}
    for kind, records in walks.items():
        p = pd.concat([measured(record, settings)["p"] for record in records]).dropna()
        columns[kind] = {"signals": len(p.loc["apen"]), "share": round(100 * (p <= 0.05).mean())}
    return pd.DataFrame(columns).T


def treadmill(data: Path, repeats: int) -> pd.DataFrame:
    """Local dynamic stability of the sideways velocity of the centre of mass, beside a brute-force one."""
    content = loadmat(data / "treadmill" / "testdata.mat", simplify_cells=True)
    velocity, strikes = np.gradient(content["CoM_ML"]), content["events"]["lhs"] - 1.0
    known = slice(int(strikes[0]), int(strikes[-1]) + 1)
    velocity, strikes, rows = velocity[known], strikes - strikes[0], {}
    for count in (20, 50, 150):
        ours = local_stability(velocity, strikes, count)
        cells = [f"{measure.value:.4f} {np.round(measure.interval or (), 3)}" for measure in ours]
        rows[count] = (*cells, *textbook_stability(velocity, strikes[: count + 1]))
    return pd.DataFrame(rows, index=["short", "long", "short, brute force", "long, brute force"]).T


CHECKS: dict[str, Callable[[Path, int], pd.DataFrame]] = {
    check.__name__: check
    for check in (known_answers, frame_rates, joins, noise, length, surrogates, treadmill)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds joint-angles/ and treadmill/")
    parser.add_argument("--only", nargs="+", choices=list(CHECKS), default=list(CHECKS))
    parser.add_argument("--repeats", type=int, default=24, help="random walks or starts for each figure")
    arguments = parser.parse_args()
    for chosen in arguments.only:
        result = CHECKS[chosen](arguments.data, arguments.repeats)
        print(f"\n{CHECKS[chosen].__doc__}\n{result.to_string(float_format='{:.4g}'.format)}", flush=True)
