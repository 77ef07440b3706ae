"""Where the `gaitvid` command starts. It imports no library yet, so it can name one that fails to load."""

import sys

from gaitvid.core.error_log import library_problem


def start() -> None:
    try:
        from gaitvid.cli.main import main
    except Exception as error:
        if problem := library_problem(error):
            sys.exit(problem)
        raise
    main()


if __name__ == "__main__":
    start()
