"""`gaitvid doctor`: is the installation sound?"""

import typer


def doctor() -> None:
    """Check the installation, and print a report that holds no patient data."""
    from gaitvid.report.doctor import diagnose

    diagnosis = diagnose()
    print(diagnosis.text)
    if not diagnosis.healthy:
        raise typer.Exit(1)
