"""What workers do for the installation itself."""

from pathlib import Path

from gaitvid.frontend import Progress


def check_installation(progress: Progress) -> tuple[bool, str]:
    from gaitvid.frontend.reports import diagnose

    found = diagnose()
    return found.healthy, found.text


def keep_network(path: Path, progress: Progress) -> Path:
    from gaitvid.frontend.jobs import add_network

    return add_network(path)
