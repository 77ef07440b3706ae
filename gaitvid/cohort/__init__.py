"""Group statistics and staging, on a study, a data frame, or a CSV or Excel file. The unit is the person.

`__all__` is the public API. The other names here are the results' classes and wording, for front ends.
"""
# ruff: noqa: F401

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gaitvid.cohort.staging.evaluation import RESEARCH_AID, Evaluation, evaluate
    from gaitvid.cohort.staging.model import (
        StagingModel,
        load_model,
        remember_model,
        remembered_model,
        save_model,
        train,
    )
    from gaitvid.cohort.staging.prediction import Prediction, StageEstimate, predict
    from gaitvid.cohort.statistics.comparison import Comparison, FeatureComparison, GroupValues, compare
    from gaitvid.cohort.statistics.design import ALPHA
    from gaitvid.cohort.statistics.follow_up import FollowUp, follow_up
    from gaitvid.cohort.statistics.rank_tests import Pair
    from gaitvid.cohort.tables.data import Cohort, counted
    from gaitvid.cohort.tables.people import join_labels
    from gaitvid.cohort.tables.sample import Overview, Selection, survey
    from gaitvid.cohort.wording import (
        TextTable,
        comparison_notes,
        comparison_summary,
        differing_pairs,
        driver_table,
        estimate_text,
        evaluation_notes,
        group_sizes,
        history_table,
        p_text,
        percent_text,
        score_rows,
    )

__all__ = [
    "Selection",
    "compare",
    "evaluate",
    "follow_up",
    "join_labels",
    "load_model",
    "predict",
    "save_model",
    "train",
]

_HOMES = {
    "staging.evaluation": ("RESEARCH_AID", "Evaluation", "evaluate"),
    "staging.model": (
        "StagingModel",
        "load_model",
        "remember_model",
        "remembered_model",
        "save_model",
        "train",
    ),
    "staging.prediction": ("Prediction", "StageEstimate", "predict"),
    "statistics.comparison": ("Comparison", "FeatureComparison", "GroupValues", "compare"),
    "statistics.design": ("ALPHA",),
    "statistics.follow_up": ("FollowUp", "follow_up"),
    "statistics.rank_tests": ("Pair",),
    "tables.data": ("Cohort", "counted"),
    "tables.people": ("join_labels",),
    "tables.sample": ("Overview", "Selection", "survey"),
    "wording": (
        "TextTable",
        "comparison_notes",
        "comparison_summary",
        "differing_pairs",
        "driver_table",
        "estimate_text",
        "evaluation_notes",
        "group_sizes",
        "history_table",
        "p_text",
        "percent_text",
        "score_rows",
    ),
}


def __getattr__(name: str) -> Any:
    """pandas and scipy load at first use, so that the command line and the window start fast."""
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
