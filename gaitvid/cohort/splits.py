"""Ways to split units (one person in one group) so that nobody is on both sides."""

import numpy as np

from gaitvid.core.types import Ints

Split = tuple[Ints, Ints]
"""The units to train on and the units to test."""


def person_folds(person: Ints, groups: Ints, count: int, rng: np.random.Generator) -> list[Split]:
    """Deal whole people to folds, the rarest groups first, so that every group is spread evenly."""
    who = np.unique(person, return_inverse=True)[1]
    member = np.zeros((who.max() + 1, groups.max() + 1))
    member[who, groups] = 1
    rarity = member / np.maximum(member.sum(axis=0), 1)
    held = np.zeros((min(count, len(member)), member.shape[1]))
    fold = np.empty(len(member), dtype=int)
    for one in np.lexsort((rng.random(len(member)), -rarity.max(axis=1))):
        fold[one] = np.lexsort((held.sum(axis=1), held @ rarity[one]))[0]
        held[fold[one]] += member[one]
    return [(np.flatnonzero(fold[who] != k), np.flatnonzero(fold[who] == k)) for k in range(len(held))]


def balanced_third(person: Ints, groups: Ints, rng: np.random.Generator) -> Split:
    """Pena-Mendieta et al.: equally many of each group, a third of all at most, and test on the rest."""
    sizes = np.bincount(groups)
    each = max(min(len(groups) // (3 * len(sizes)), sizes.min() // 2), 1)
    picks = [rng.choice(np.flatnonzero(groups == group), each, replace=False) for group in range(len(sizes))]
    train = np.concatenate(picks)
    return train, np.flatnonzero(~np.isin(person, person[train]))


def shuffled_groups(person: Ints, groups: Ints, rng: np.random.Generator) -> Ints:
    """Labels dealt anew among people with equally many units. Units must be sorted by person."""
    units_each = np.bincount(person)[person]
    shuffled = groups.copy()
    for count in np.unique(units_each):
        block = groups[units_each == count].reshape(-1, count)
        shuffled[units_each == count] = rng.permuted(rng.permutation(block), axis=1).ravel()
    return shuffled
