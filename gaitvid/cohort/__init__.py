"""Group statistics and staging, on a study, a data frame, or a CSV or Excel file. The unit is the person."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gaitvid.cohort.staging.evaluation import evaluate
    from gaitvid.cohort.staging.model import load_model, save_model, train
    from gaitvid.cohort.staging.prediction import predict
    from gaitvid.cohort.statistics.comparison import compare
    from gaitvid.cohort.statistics.follow_up import follow_up
    from gaitvid.cohort.tables.people import join_labels
    from gaitvid.cohort.tables.sample import Selection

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

_MODULES = {
    "Selection": "tables.sample",
    "compare": "statistics.comparison",
    "evaluate": "staging.evaluation",
    "follow_up": "statistics.follow_up",
    "join_labels": "tables.people",
    "load_model": "staging.model",
    "predict": "staging.prediction",
    "save_model": "staging.model",
    "train": "staging.model",
}


def __getattr__(name: str) -> Any:
    """pandas and scipy load at first use, so that the command line and the window start fast."""
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
