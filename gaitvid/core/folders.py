"""Where gaitvid keeps its own files. The variable GAITVID_HOME moves them all into one folder."""

import os
from pathlib import Path

import platformdirs


def cache_folder() -> Path:
    return _folder("cache", platformdirs.user_cache_path("gaitvid", appauthor=False))


def config_folder() -> Path:
    return _folder("config", platformdirs.user_config_path("gaitvid", appauthor=False))


def log_folder() -> Path:
    return _folder("logs", platformdirs.user_log_path("gaitvid", appauthor=False))


def _folder(name: str, usual: Path) -> Path:
    home = os.environ.get("GAITVID_HOME")
    return Path(home) / name if home else usual
