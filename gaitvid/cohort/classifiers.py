"""Fitted classifiers as plain numbers, which is how they are saved and how they predict.

Each takes standardised features, one row a recording. `pushes` gives each feature's part in the
log-odds of a group, relative to the training median; for `Ordinal`, in the log-odds of a higher stage.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np
from scipy.special import softmax

from gaitvid.cohort.ordinal import ordinal_probabilities
from gaitvid.core.types import Floats


@dataclass(frozen=True)
class Ordinal:
    weights: tuple[float, ...]
    thresholds: tuple[float, ...]
    kind: Literal["ordinal"] = "ordinal"

    def probabilities(self, features: Floats) -> Floats:
        return ordinal_probabilities(features @ self.weights, np.array(self.thresholds))

    def pushes(self, features: Floats, group: int) -> Floats:
        return features * self.weights


@dataclass(frozen=True)
class Pairwise:
    """For groups without an order: a logistic model for each pair, coupled as by Price et al. (1994).

    One model a group against the rest could never pick a group that lies between two others.
    """

    members: tuple[Ordinal, ...]
    kind: Literal["pairwise"] = "pairwise"

    @property
    def _count(self) -> int:
        return round((1 + math.sqrt(1 + 8 * len(self.members))) / 2)

    def _pairs(self) -> Iterator[tuple[tuple[int, int], Ordinal]]:
        return zip(combinations(range(self._count), 2), self.members, strict=True)

    def probabilities(self, features: Floats) -> Floats:
        odds_against = np.zeros((len(features), self._count))
        for pair, member in self._pairs():
            chances = member.probabilities(features)
            odds_against[:, pair] += chances[:, ::-1] / chances
        claims = 1 / (1 + odds_against)
        return claims / claims.sum(axis=1, keepdims=True)

    def pushes(self, features: Floats, group: int) -> Floats:
        own = [(member, 1 if group == pair[1] else -1) for pair, member in self._pairs() if group in pair]
        return np.mean([sign * member.pushes(features, 1) for member, sign in own], axis=0)


@dataclass(frozen=True)
class Vote:
    """Two or more members decide for the second group, so its probability is their second highest."""

    members: tuple[Ordinal, ...]
    kind: Literal["vote"] = "vote"

    def probabilities(self, features: Floats) -> Floats:
        second = np.sort([member.probabilities(features)[:, 1] for member in self.members], axis=0)[-2]
        return np.column_stack([1 - second, second])

    def pushes(self, features: Floats, group: int) -> Floats:
        return np.mean([member.pushes(features, 1) for member in self.members], axis=0) * (2 * group - 1)


@dataclass(frozen=True)
class Layer:
    weights: tuple[tuple[float, ...], ...]
    biases: tuple[float, ...]


@dataclass(frozen=True)
class Perceptron:
    """ReLU between the layers, softmax after the last."""

    layers: tuple[Layer, ...]
    kind: Literal["perceptron"] = "perceptron"

    def probabilities(self, features: Floats) -> Floats:
        return np.maximum(softmax(self._logits(features), axis=1), 1e-15)

    def pushes(self, features: Floats, group: int) -> Floats:
        width = features.shape[1]
        without_each = (features[:, None, :] * (1 - np.eye(width))).reshape(-1, width)
        logits = self._logits(without_each).reshape(len(features), width, -1)
        change = self._logits(features)[:, None, :] - logits
        return change[:, :, group] - np.delete(change, group, axis=2).mean(axis=2)

    def _logits(self, features: Floats) -> Floats:
        for layer in self.layers[:-1]:
            features = np.maximum(features @ np.array(layer.weights) + layer.biases, 0)
        return features @ np.array(self.layers[-1].weights) + self.layers[-1].biases


Classifier = Ordinal | Pairwise | Vote | Perceptron


def importance(classifier: Classifier, features: Floats, group_count: int) -> Floats:
    """Each feature's share of all pushes, over at most 100 evenly spaced rows."""
    rows = features[:: -(-len(features) // 100)]
    pushes = np.sum([np.abs(classifier.pushes(rows, group)) for group in range(group_count)], axis=(0, 1))
    return pushes / pushes.sum() if pushes.any() else np.full(len(pushes), 1 / len(pushes))
