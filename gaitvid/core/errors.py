"""Errors meant for the user: one or two sentences with the cause and the remedy."""


class GaitvidError(Exception):
    """A failure that the user can act on. The command line exits with status 1.

    Its text gives the cause and the remedy. `InputError` and `UsageError` are kinds of it.

    Examples
    --------
    >>> import gaitvid
    >>> try:
    ...     gaitvid.analyze("missing.mp4")
    ... except gaitvid.GaitvidError as error:
    ...     print(error)
    missing.mp4 does not exist. Check the name and the folder.
    """


class InputError(GaitvidError):
    """A file is missing or unreadable, or does not hold what the job needs. The message names it."""


class UsageError(GaitvidError):
    """An option or setting is wrong. The command line exits with status 2."""


class Cancelled(Exception):  # noqa: N818 - a request, not an error
    """Raised by a progress callback to stop a job."""
