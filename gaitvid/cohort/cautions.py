"""Reasons to trust a model's scores less than they suggest. None of them names a person."""

import numpy as np

from gaitvid.cohort.comparison import check_confounders
from gaitvid.cohort.data import listing
from gaitvid.cohort.effects import pair_auc
from gaitvid.cohort.examples import Examples
from gaitvid.cohort.names import catalogue_name
from gaitvid.cohort.sample import unit_medians
from gaitvid.cohort.scores import Scores

_SMALL_GROUP = 10


def find_cautions(examples: Examples, scores: Scores, importance: dict[str, float]) -> tuple[str, ...]:
    sample = examples.sample
    cautions = []
    if scores.auc.value <= 0.5 or (scores.auc.interval and scores.auc.interval[0] <= 0.5):
        cautions.append("These data do not show that the model does better than chance.")
    sizes = zip(sample.groups, np.bincount(examples.groups), strict=True)
    if small := [f"{name} (n = {size})" for name, size in sizes if size < _SMALL_GROUP]:
        cautions.append(f"Few people have the {sample.label} {listing(small, 12)}, so the scores are rough.")
    if foreign := [name for name in importance if sample.roles[name] != "gait"]:
        cautions.append(f"The model also learns from {listing(foreign)}: the scores are not of gait alone.")
    if telling := _perfect_separators(examples, list(importance)[:5]):
        cautions.append(
            f"By itself, {listing(telling)} separates the groups without overlap. If it is not a gait "
            "measure, leave it out with --exclude."
        )
    if sample.people.guessed:
        cautions.append("No column was named as the person's, so the split by person rests on a guess.")
    # Slowness is part of what a model should see.
    confounders = [found for found in check_confounders(sample) if found.name != "walking speed"]
    cautions += [confounder.warning for confounder in confounders if confounder.warning]
    return tuple(cautions)


def _perfect_separators(examples: Examples, names: list[str]) -> list[str]:
    """A clinical score under an unknown name shows itself by being too good."""
    sample, groups = examples.sample, examples.groups
    unknown = [name for name in names if name in sample.cohort.table.columns and not catalogue_name(name)]
    found = []
    for name in unknown if len(groups) >= 2 * _SMALL_GROUP else []:
        values = unit_medians(sample.numbers([name]), examples.unit)[:, 0]
        first, rest = (values[np.isfinite(values) & side] for side in (groups == 0, groups > 0))
        if len(first) and len(rest) and pair_auc(first, rest) in (0, 1):
            found.append(name)
    return found
