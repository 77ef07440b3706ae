"""How long a job still needs, from how fast it has advanced."""

import time

_SETTLING_S = 2.0


class TimeLeft:
    """Feed it the share done; it starts afresh when the step's label changes or the share falls."""

    def __init__(self) -> None:
        self._label: str | None = None
        self._first_share = self._started_at = 0.0

    def seconds(self, label: str, share: float) -> float | None:
        now = time.monotonic()
        if label != self._label or share < self._first_share:
            self._label, self._first_share, self._started_at = label, share, now
        elapsed_s, advance = now - self._started_at, share - self._first_share
        if elapsed_s < _SETTLING_S or advance <= 0:
            return None
        return elapsed_s * (1 - share) / advance


def describe_time_left(seconds: float | None) -> str:
    if seconds is None:
        return ""
    if seconds < 55:
        return f"about {max(5, 5 * round(seconds / 5))} s left"
    if seconds < 5400:
        return f"about {round(seconds / 60)} min left"
    return f"about {seconds / 3600:.1f} h left"
