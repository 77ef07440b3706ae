"""Group statistics and staging, on a study, a data frame, or a CSV or Excel file. The unit is the person.

`__all__` is the public API. The other names here are the results' classes and wording, for front ends.
"""
# ruff: noqa: F401

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gaitvid.cohort.staging.evaluation import Evaluation, evaluate
    from gaitvid.cohort.staging.model import StagingModel, load_model, model_file, save_model
    from gaitvid.cohort.staging.prediction import Driver, Prediction, StageEstimate, predict
    from gaitvid.cohort.staging.training import train
    from gaitvid.cohort.statistics.comparison import Comparison, FeatureComparison, GroupValues, compare
    from gaitvid.cohort.statistics.correlation import correlate
    from gaitvid.cohort.statistics.design import ALPHA
    from gaitvid.cohort.statistics.follow_up import FollowUp, follow_up
    from gaitvid.cohort.statistics.progression import progression
    from gaitvid.cohort.statistics.rank_tests import Pair
    from gaitvid.cohort.statistics.reliability import reliability
    from gaitvid.cohort.tables.data import Cohort, counted
    from gaitvid.cohort.tables.names import feature_unit
    from gaitvid.cohort.tables.people import join_labels
    from gaitvid.cohort.tables.sample import Overview, Selection, survey
    from gaitvid.cohort.wording.comparison import comparison_account, differing_pairs, participants_table
    from gaitvid.cohort.wording.staging import (
        ablation_table,
        baseline_table,
        driver_table,
        estimate_headline,
        evaluation_account,
        evaluation_answer,
        follow_up_answer,
        history_table,
        not_ruled_out_text,
        score_table,
        weights_table,
    )
    from gaitvid.cohort.wording.statistics import Statistics, statistics_account
    from gaitvid.cohort.wording.text import (
        Account,
        TextTable,
        amount_text,
        estimate_text,
        excluded_table,
        group_sizes,
        p_text,
        percent_text,
    )

__all__ = [
    "Selection",
    "compare",
    "correlate",
    "evaluate",
    "follow_up",
    "join_labels",
    "load_model",
    "predict",
    "progression",
    "reliability",
    "save_model",
    "train",
]

_HOMES = {
    "staging.evaluation": ("Evaluation", "evaluate"),
    "staging.model": ("StagingModel", "load_model", "model_file", "save_model"),
    "staging.training": ("train",),
    "staging.prediction": ("Driver", "Prediction", "StageEstimate", "predict"),
    "statistics.comparison": ("Comparison", "FeatureComparison", "GroupValues", "compare"),
    "statistics.correlation": ("correlate",),
    "statistics.design": ("ALPHA",),
    "statistics.follow_up": ("FollowUp", "follow_up"),
    "statistics.progression": ("progression",),
    "statistics.rank_tests": ("Pair",),
    "statistics.reliability": ("reliability",),
    "tables.data": ("Cohort", "counted"),
    "tables.names": ("feature_unit",),
    "tables.people": ("join_labels",),
    "tables.sample": ("Overview", "Selection", "survey"),
    "wording.comparison": ("comparison_account", "differing_pairs", "participants_table"),
    "wording.staging": (
        "ablation_table",
        "baseline_table",
        "driver_table",
        "estimate_headline",
        "evaluation_account",
        "evaluation_answer",
        "follow_up_answer",
        "history_table",
        "not_ruled_out_text",
        "score_table",
        "weights_table",
    ),
    "wording.statistics": ("Statistics", "statistics_account"),
    "wording.text": (
        "Account",
        "TextTable",
        "amount_text",
        "estimate_text",
        "excluded_table",
        "group_sizes",
        "p_text",
        "percent_text",
    ),
}


def __getattr__(name: str) -> Any:
    """pandas and scipy load at first use, so that the command line and the window start fast."""
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
