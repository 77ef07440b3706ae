"""Classifiers as plain numbers, which is how they are saved and how they predict.

The ordinal one is the proportional-odds model with a ridge penalty; for two groups it is logistic regression.

P(group <= k) = sigmoid(threshold[k] - features . weights). Neither scikit-learn nor statsmodels has the
penalised ordinal model, and nested evaluation fits it a thousand times, so it is solved by Newton's method.

Each takes standardised features, one row a recording. `pushes` gives each feature's part in the
log-odds of a group, relative to the training median; for `Ordinal`, in the log-odds of a higher stage.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np
from scipy.special import expit, logit, softmax

from gaitvid.core.types import Floats, Ints

_MAX_STEPS = 50
_CLOSE_ENOUGH = 1e-7


def balanced_weights(groups: Ints) -> Floats:
    """Every group weighs the same in all, and a person weighs 1 on average."""
    sizes = np.bincount(groups)
    return len(groups) / (np.count_nonzero(sizes) * sizes[groups])


def ordinal_probabilities(scores: Floats, thresholds: Floats) -> Floats:
    at_most = expit(thresholds - scores[:, None])
    return np.maximum(np.diff(at_most, axis=1, prepend=0, append=1), 1e-15)


def ordinal_path(
    features: Floats, groups: Ints, weights: Floats, penalties: Sequence[float]
) -> Iterator[tuple[Floats, Floats]]:
    """Weights and thresholds that minimise weighted log loss + penalty |weights|^2 / 2, for each penalty."""
    people, width = features.shape
    # With more features than people, the solution lies in the span of the people.
    basis = np.linalg.qr(features.T)[0] if width > people else None
    problem = _Problem(features if basis is None else features @ basis, groups, weights)
    shares = np.cumsum(np.bincount(groups, weights)) / weights.sum()
    solution = np.r_[np.zeros(problem.width), logit(shares[:-1])]
    for penalty in penalties:
        solution = problem.solve(solution, penalty)
        found, thresholds = solution[: problem.width], solution[problem.width :]
        yield (found if basis is None else basis @ found), thresholds


class _Problem:
    def __init__(self, features: Floats, groups: Ints, weights: Floats) -> None:
        self.features, self.groups, self.weights = features, groups, weights
        self.width = features.shape[1]
        member = np.eye(groups.max() + 1)[groups]
        self.upper, self.lower = member[:, :-1], member[:, 1:]

    def solve(self, solution: Floats, penalty: float) -> Floats:
        loss = self._loss(solution, penalty)
        for _ in range(_MAX_STEPS):
            gradient, hessian = self._derivatives(solution, penalty)
            step = np.linalg.solve(hessian, gradient)
            gain = float(gradient @ step)
            while (new_loss := self._loss(solution - step, penalty)) > loss + 1e-9:
                step /= 2
            solution, loss = solution - step, new_loss
            # Convergence is quadratic: the next step would gain about the square of this one.
            if gain**2 < _CLOSE_ENOUGH:
                break
        return solution

    def _bounds(self, solution: Floats) -> tuple[Floats, Floats]:
        """For each person, the probabilities of at most their group and of less than their group."""
        scores = self.features @ solution[: self.width]
        cuts = np.concatenate(([-np.inf], solution[self.width :], [np.inf]))
        return expit(cuts[self.groups + 1] - scores), expit(cuts[self.groups] - scores)

    def _loss(self, solution: Floats, penalty: float) -> float:
        high, low = self._bounds(solution)
        if (high <= low).any():
            return np.inf
        found = solution[: self.width]
        return float(penalty * (found @ found) / 2 - self.weights @ np.log(high - low))

    def _derivatives(self, solution: Floats, penalty: float) -> tuple[Floats, Floats]:
        high, low = self._bounds(solution)
        rise, fall = high * (1 - high) / (high - low), low * (1 - low) / (high - low)
        x, w, upper, lower = self.features, self.weights, self.upper, self.lower
        # Second derivatives of the loss in the upper bound, in the lower one, and in both.
        uu, ll, ul = w * rise * (rise - 1 + 2 * high), w * fall * (fall + 1 - 2 * low), -w * rise * fall
        by_upper = upper * uu[:, None] + lower * ul[:, None]
        by_lower = upper * ul[:, None] + lower * ll[:, None]
        n = self.width
        hessian = np.empty((len(solution), len(solution)))
        hessian[:n, :n] = (x.T * (uu + 2 * ul + ll)) @ x
        hessian[:n, n:] = -x.T @ (by_upper + by_lower)
        hessian[n:, :n] = hessian[:n, n:].T
        hessian[n:, n:] = upper.T @ by_upper + lower.T @ by_lower
        hessian[np.arange(n), np.arange(n)] += penalty
        by_weights = (w * (rise - fall)) @ x + penalty * solution[:n]
        return np.concatenate((by_weights, (w * fall) @ lower - (w * rise) @ upper)), hessian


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
            probabilities = member.probabilities(features)
            odds_against[:, pair] += probabilities[:, ::-1] / probabilities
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
