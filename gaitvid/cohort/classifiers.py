"""Fitted classifiers as plain numbers, which is how they are saved and how they predict.

Each takes standardised features, one row a recording. `pushes` gives each feature's part in the
log-odds of a group, relative to the training median; for `Ordinal`, in the log-odds of a higher stage.
"""

from dataclasses import dataclass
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
class EachAgainstRest:
    """For groups without an order: one logistic model a group."""

    members: tuple[Ordinal, ...]
    kind: Literal["each against the rest"] = "each against the rest"

    def probabilities(self, features: Floats) -> Floats:
        claims = np.column_stack([member.probabilities(features)[:, 1] for member in self.members])
        return claims / claims.sum(axis=1, keepdims=True)

    def pushes(self, features: Floats, group: int) -> Floats:
        return self.members[group].pushes(features, 1)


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


Classifier = Ordinal | EachAgainstRest | Vote | Perceptron


def importance(classifier: Classifier, features: Floats, group_count: int) -> Floats:
    """Each feature's share of all pushes, over at most 100 evenly spaced rows."""
    rows = features[:: -(-len(features) // 100)]
    pushes = np.sum([np.abs(classifier.pushes(rows, group)) for group in range(group_count)], axis=(0, 1))
    return pushes / pushes.sum() if pushes.any() else np.full(len(pushes), 1 / len(pushes))
