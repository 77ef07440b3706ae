"""Learning a person's build, outlines and colours from takes, in turn with their poses."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gaitvid.core.types import Floats
from gaitvid.fit import priors, solver
from gaitvid.fit.body import BONES, SHEET, first_outlines, moved_colours, moved_outlines, surfaces
from gaitvid.fit.evidence import (
    BLURRED,
    ROUGH,
    SHARP,
    Evidence,
    Figure,
    Fitting,
    Focus,
    find_shade,
    look,
)
from gaitvid.fit.sides import sort_legs
from gaitvid.fit.solver import Equations

Each = Callable[[Callable[[Fitting], Any], list[Fitting]], list[Any]]
"""Does some work on every fitting, perhaps side by side, and gives the results in order."""

Figures = dict[int, Figure]
"""By the way that the walker faces. Build and outlines are the same for both; the colours are not."""

# From coarse to fine: the focus, and the blur of the colours in texels. Legs are sorted between the lists.
_ROUNDS = (
    [(BLURRED, 4.0)] * 3 + [(ROUGH, 2.0)] * 3,
    [(BLURRED, 4.0)] * 2 + [(ROUGH, 2.0)] * 2 + [(ROUGH, 1.0)] * 3,
    [(ROUGH, 1.0)] * 4 + [(SHARP, 0.6)] * 5,
)
_BUILD_HOLD = 0.03  # the weight of the first build in each frame, since frames do not err independently


def learn(fittings: list[Fitting], each: Each) -> Figures:
    """The figure that explains the takes best. Their poses are moved to suit it."""
    first_build = priors.first_build([fitting.take for fitting in fittings])
    grey = Figure(first_build, first_outlines(), np.full((len(BONES), *SHEET, 3), 0.4, np.float32))
    figures = {fitting.take.stage.facing: grey for fitting in fittings}

    def on_each(work: Callable[..., Any], *arguments: Any) -> list[Any]:
        return each(lambda fitting: work(fitting, figures[fitting.take.stage.facing], *arguments), fittings)

    on_each(_settle)
    for stage, rounds in enumerate(_ROUNDS):
        if stage:
            on_each(sort_legs)
        if stage != 1:
            on_each(find_shade, rounds[0][0])
        for _ in range(0 if stage else 2):
            figures = _repainted(figures, fittings, on_each(look, ROUGH, True), 5.0)
        for focus, blur_px in rounds:
            seen, systems = zip(*on_each(_examine, focus), strict=True)
            known = next(iter(figures.values()))
            tallies = np.sum([evidence.tallies for evidence in seen], axis=0)
            shape = {
                "build": known.build + _step_together(fittings, seen, systems, first_build - known.build),
                "outlines": moved_outlines(
                    known.outlines, tallies[..., 4], tallies[..., 5], focus.softness / 2
                ),
            }
            figures = _repainted(figures, fittings, seen, blur_px)
            figures = {facing: replace(figure, **shape) for facing, figure in figures.items()}
    return figures


def follow(fitting: Fitting, figure: Figure) -> Fitting:
    """Fit a take with a figure that is already known."""
    _settle(fitting, figure)
    for _ in range(2):
        for focus in (BLURRED, BLURRED, BLURRED, ROUGH, ROUGH):
            solver.improve(fitting, figure, focus)
        if not sort_legs(fitting, figure):
            break
    find_shade(fitting, figure, ROUGH)
    for focus in (ROUGH, SHARP):
        solver.improve(fitting, figure, focus)
    return fitting


def _settle(fitting: Fitting, figure: Figure) -> None:
    """A rigid, smoothly moving skeleton through the network's points."""
    for _ in range(2):
        solver.improve(fitting, figure, None)


def _examine(fitting: Fitting, figure: Figure, focus: Focus) -> tuple[Evidence, Equations]:
    evidence = look(fitting, figure, focus, learn=True)
    return evidence, solver.equations(fitting, figure.build, evidence)


def _repainted(
    figures: Figures, fittings: list[Fitting], seen: Sequence[Evidence], blur_px: float
) -> Figures:
    repainted = {}
    for facing, figure in figures.items():
        own = [
            found.tallies
            for found, fitting in zip(seen, fittings, strict=True)
            if fitting.take.stage.facing == facing
        ]
        tallies = np.sum(own, axis=0)
        colours = moved_colours(
            figure.colours, tallies[..., :3], tallies[..., 3], surfaces(figure.outlines), blur_px
        )
        repainted[facing] = replace(figure, colours=colours)
    return repainted


def _step_together(
    fittings: list[Fitting], seen: Sequence[Evidence], systems: Sequence[Equations], to_first_build: Floats
) -> Floats:
    """Move all poses and the build that they share, by the Schur complement. Gives the build's step."""
    solved = [system.solve(np.column_stack([system.pose_pull, system.coupling])) for system in systems]
    hold = _BUILD_HOLD * sum(len(fitting.pose) for fitting in fittings) / priors.BUILD_SD**2
    curvature, pull = np.diag(hold), hold * to_first_build
    for system, solution in zip(systems, solved, strict=True):
        curvature += system.build_curvature - system.coupling.T @ solution[:, 1:]
        pull += system.pulls[..., -len(hold) :].sum(axis=(0, 1)) - system.coupling.T @ solution[:, 0]
    step = np.linalg.solve(curvature, pull)
    for fitting, evidence, solution in zip(fittings, seen, solved, strict=True):
        solver.advance(fitting, solution[:, 0] - solution[:, 1:] @ step, evidence)
    return step
