"""Group statistics and staging, on a study, a data frame, or a CSV or Excel file. The unit is the person."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gaitvid.cohort.comparison import compare
    from gaitvid.cohort.course import follow_up
    from gaitvid.cohort.evaluation import evaluate
    from gaitvid.cohort.labels import join_labels
    from gaitvid.cohort.model import load_model, save_model
    from gaitvid.cohort.prediction import predict
    from gaitvid.cohort.sample import Selection
    from gaitvid.cohort.training import train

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
    "Selection": "sample",
    "compare": "comparison",
    "evaluate": "evaluation",
    "follow_up": "course",
    "join_labels": "labels",
    "load_model": "model",
    "predict": "prediction",
    "save_model": "model",
    "train": "training",
}


def __getattr__(name: str) -> Any:
    """pandas and scipy load at first use, so that the command line and the window start fast."""
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
