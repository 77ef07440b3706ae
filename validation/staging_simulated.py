"""On simulated tables: chance-level scores, false discoveries, and how often a true stage is ruled out.

python validation/staging_simulated.py [--runs 40]
"""

import argparse

import numpy as np
import pandas as pd

from gaitvid.cohort import compare, evaluate, evaluation_answer, predict, train

UNEVEN_SIZES = (20, 6, 3, 9)


def table(sizes: tuple[int, ...], effect: float, rows: int, seed: int) -> pd.DataFrame:
    """30 features, of which 3 rise by `effect` SDs a stage. A person's rows are nearly identical."""
    rng = np.random.default_rng(seed)
    stage = np.repeat(np.arange(len(sizes)), sizes)
    values = rng.normal(size=(len(stage), 30))
    values[:, :3] += effect * stage[:, None]
    person = np.repeat(np.arange(len(stage)), rows)
    features = pd.DataFrame(values[person] + rng.normal(0, 0.01, (len(person), 30))).add_prefix("feature_")
    return features.assign(participant=[f"P{n:03d}" for n in person], stage=stage[person])


def unrelated_labels(sizes: tuple[int, ...], runs: int) -> None:
    tables = [table(sizes, 0, 10, seed) for seed in range(runs)]
    scores = [evaluate(table, "stage").scores for table in tables]
    aucs, accuracies = np.array(
        [(evaluation.auc.value, evaluation.balanced_accuracy.value) for evaluation in scores]
    ).T
    claimed = np.mean(
        [evaluation.auc.interval is not None and evaluation.auc.interval[0] > 0.5 for evaluation in scores]
    )
    found = np.mean(
        [min(f.p_adjusted for f in compare(table, "stage").features.values()) < 0.05 for table in tables]
    )
    print(f"Unrelated labels, groups of {sizes}, 10 rows a person, {runs} tables:")
    print(f"    AUC {aucs.mean():.3f} (SD {aucs.std():.3f}); interval wholly above 0.5 in {claimed:.0%}")
    print(
        f"    balanced accuracy {accuracies.mean():.3f} (SD {accuracies.std():.3f}), chance {1 / len(sizes)}"
    )
    print(f"    a comparison finds any difference in {found:.0%}", flush=True)


def new_people(sizes: tuple[int, ...], runs: int) -> None:
    new = table((50,) * len(sizes), 0.8, 1, seed=10_000)
    rows = []
    for seed in range(runs):
        model = train(table(sizes, 0.8, 1, seed), "stage")
        for stage, estimate in zip(new["stage"].astype(str), predict(model, new).estimates, strict=True):
            rows.append(
                {"stage": stage, "declined": bool(estimate.declined), "right": estimate.predicted == stage}
                | {"kept": stage in estimate.not_ruled_out, "claimed": model.evaluation.balanced_accuracy}
            )
    results = pd.DataFrame(rows)
    placed = results[~results["declined"]].groupby("stage")[["right", "kept"]].mean()
    print(f"New people, {runs} models trained on groups of {sizes}:")
    print(
        f"    declined {results['declined'].mean():.1%}; true stage kept {placed['kept'].round(2).tolist()}"
    )
    print(f"    balanced accuracy {placed['right'].mean():.3f}, evaluated as {results['claimed'].mean():.3f}")


def useless_chaos(effect: float, runs: int) -> None:
    """How often ten chaos descriptors of pure noise are said to add to stride length."""
    names = {"feature_0": "stride_length_m"} | {f"feature_{n}": f"joint_{n}_lle" for n in range(3, 13)}
    tables = [
        table((15, 15), effect, 1, seed).rename(columns=names).filter(regex="^(?!feature)")
        for seed in range(runs)
    ]
    claims = sum("measures add to" in evaluation_answer(evaluate(table, "stage"))[2] for table in tables)
    print(
        f"Useless chaos descriptors, stride length {effect} SD apart: said to add in {claims} of {runs}",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=40)
    runs = parser.parse_args().runs
    useless_chaos(0.0, runs)
    useless_chaos(1.0, runs)
    unrelated_labels((20, 20), runs)
    unrelated_labels(UNEVEN_SIZES, runs)
    new_people(UNEVEN_SIZES, max(runs // 4, 1))
    new_people((30, 30, 30), max(runs // 4, 1))


if __name__ == "__main__":
    main()
