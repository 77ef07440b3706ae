"""Parkinson's against control, and Hoehn and Yahr stages, on PhysioNet's Gait in Parkinson's Disease.

python validation/staging_gaitpdb.py DATA/gaitpdb WORK

Everything goes through the gaitvid command. WORK keeps the analysis, so that a second run skips it.
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path
from typing import Any

# In the sheet, Group is 1 for patients and 2 for controls, and the Ju controls have no stage.
DIAGNOSIS = "--label Group --order 2,1"
STAGE = "--label HoehnYahr --empty-label 0"

EVALUATIONS = {
    "Parkinson's against control": DIAGNOSIS,
    "trained on Ga, tested on Ju": f"{DIAGNOSIS} --hold-out Study=Ju",
    "trained on Ju, tested on Ga": f"{DIAGNOSIS} --hold-out Study=Ga",
    "(h, E, D) vote": f"{DIAGNOSIS} --method vote",
    "(h, E, D) vote, under 60": f"{DIAGNOSIS} --method vote --where Age<60",
    "(h, E, D) vote, 60 and over": f"{DIAGNOSIS} --method vote --where Age>=60",
    "(h, E, D) vote within Ga": f"{DIAGNOSIS} --method vote --where Study=Ga",
    "stages 0, 2, 2.5, 3": STAGE,
    "stages 2, 2.5, 3": f"{STAGE} --order 2;2.5;3",
}


def gaitvid(*arguments: str | Path) -> str:
    command = [sys.executable, "-m", "gaitvid", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", check=False)
    if done.returncode:
        sys.exit(done.stderr)
    return done.stdout


def with_interval(scores: dict[str, Any], name: str) -> str:
    limits = scores["intervals"][name]
    return f"{scores[name]:.2f}" + (" ({:.2f} to {:.2f})".format(*limits) if limits else "")


def print_evaluation(title: str, scores: dict[str, Any]) -> None:
    figures = ", ".join(
        f"{name} {with_interval(scores, name)}" for name in ("auc", "balanced_accuracy", "kappa")
    )
    print(f"{title}: {scores['people']} people, {len(scores['features'])} features, {figures}")
    print(
        f"    accuracy {scores['accuracy']:.2f}, of one split {scores['split_accuracy']['mean']:.3f}, "
        f"largest group {scores['majority_baseline']:.2f}, confusion {scores['confusion_matrix']}",
        flush=True,
    )
    for kind, other in scores["baselines"].items():
        print(f"    {kind}: AUC {other['auc']['value']:.2f}, difference {other['gain']}")
    print(f"    steps {scores['steps']}, declined {scores['declined']}", flush=True)


def print_comparison(title: str, comparison: dict[str, Any]) -> None:
    features = {name: item for name, item in comparison["features"].items() if item["family"] == "features"}
    differing = sum(item["p_adjusted"] < 0.05 for item in features.values())
    trends = sum(bool(item["trend"]) and item["trend"]["p_adjusted"] < 0.05 for item in features.values())
    print(f"{title} {comparison['groups']}: {differing} of {len(features)} differ, {trends} have a trend")
    for name in [*list(features)[:5], "force_chain_h", "force_chain_e", "force_chain_d"]:
        item, effect = features[name], features[name]["effect"]["value"]
        medians = ", ".join(f"{group['median']:.3g}" for group in item["groups"].values())
        print(f"    {name}: medians {medians}, effect {effect:.2f}, adjusted p {item['p_adjusted']:.2g}")
    print(*(f"    {warning}" for warning in comparison["warnings"]), sep="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument(
        "--shuffles", type=int, default=0, help="Also test against this many shuffled labels."
    )
    options = parser.parse_args()
    if not (options.work / "features.csv").exists():
        gaitvid("analyze", *sorted(options.data.glob("*_01.txt")), "--out", options.work)
    table = (options.work / "features.csv", "--labels", options.data / "demographics.txt", "--json")
    for title, choices in EVALUATIONS.items():
        print_evaluation(title, json.loads(gaitvid("stage", "evaluate", *table, *choices.split())))
    for title, choices in {"All stages": "--empty-label 0", "Patients": "--order 2;2.5;3"}.items():
        print_comparison(title, json.loads(gaitvid("compare", *table, "--by", "HoehnYahr", *choices.split())))
    if options.shuffles:
        shuffled = gaitvid(
            "stage", "evaluate", *table, *DIAGNOSIS.split(), "--shuffles", str(options.shuffles)
        )
        print(f"p against {options.shuffles} shuffles: {json.loads(shuffled)['shuffled_p']:.3f}")


if __name__ == "__main__":
    main()
