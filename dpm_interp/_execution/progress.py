"""A whole run's progress: one bar in a terminal, and a few plain lines in a log or a notebook."""

from __future__ import annotations

import sys
import time

from tqdm import tqdm

from .._messages import argument, offers, setting

# Seconds: a run that is worth advice on shortening it, and the longest silence in a log.
LONG, SILENCE = 30, 120
# The share of the bar that the stages before the estimate can fill.
BEFORE_ESTIMATE = 0.3


class Progress:
    """No time is promised until the sweep's own pace has been measured."""

    def __init__(self, is_shown: bool) -> None:
        self._is_shown, self._is_live = is_shown, is_shown and getattr(sys.stderr, "isatty", bool)()
        self._start = self._stage_start = self._last_line = time.monotonic()
        self._bar: tqdm | None = None
        self._stage, self._n_due, self._n_done, self._share = "", 0, 0, 0.0
        self._part = ""
        self._seen: set[str] = set()
        self._next: float | None = None
        self._then: float | None = None
        self._end: float | None = None

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def name_part(self, name: str) -> None:
        """What follows is another analysis, about as long as the first."""
        self._part, self._start, self._end, self._share = f"{name}: ", time.monotonic(), None, 0.0
        if not self._is_live:
            self._say(f"{name}...")

    def estimate_from_next_stage(self, then: float) -> None:
        """`then` is the work after that stage, as a multiple of it."""
        self._next = then

    def begin(self, stage: str, n_due: int, is_resumed: bool) -> None:
        self._then, self._next = self._next, None
        self._stage, self._n_due, self._n_done, self._stage_start = stage, n_due, 0, time.monotonic()
        if n_due and stage not in self._seen and not self._is_live:
            self._say(f"{stage}{' (resumed)' * is_resumed}...")
        self._seen.add(stage)

    def task_done(self) -> None:
        now, self._n_done = time.monotonic(), self._n_done + 1
        # The first tasks ran side by side, so the first to finish would overstate the pace of each.
        if self._then is not None and self._n_done >= max(self._n_due / 10, min(self._n_due, 4)):
            is_first = self._end is None
            pace = (now - self._stage_start) / self._n_done
            self._end = now + pace * (self._n_due * (1 + self._then) - self._n_done)
            if is_first and self._end - now >= LONG:
                self._say(f"Expected time from here: about {_in_words(self._end - now)}.{advice()}")
        if self._end is None:
            self._share += (BEFORE_ESTIMATE - self._share) / (5 * self._n_due)
        else:
            self._share = max(self._share, min((now - self._start) / (self._end - self._start), 0.99))
        left = f", about {_in_words(self._end - now)} left" if self._end and self._end > now else ""
        if self._is_live:
            self._draw(f"{self._part}{self._stage}{left}")
        elif now - self._last_line > SILENCE:
            self._say(f"{self._stage}: {self._n_done} of {self._n_due} tasks{left}.")

    def _draw(self, text: str) -> None:
        if self._bar is None:
            self._bar = tqdm(
                total=1, leave=False, miniters=0, bar_format="{percentage:3.0f}% |{bar:24}| {desc}"
            )
        self._bar.set_description_str(text, refresh=False)
        self._bar.update(self._share - self._bar.n)

    def _say(self, line: str) -> None:
        if self._is_shown:
            tqdm.write(line, file=sys.stderr)
            sys.stderr.flush()
        self._last_line = time.monotonic()


def advice() -> str:
    if not offers("n_repeats"):
        return ""
    return (
        f" To shorten a transect, lower {argument('n_repeats')} or {argument('n_points')}, fix few rounds "
        f"with the trees' {setting('n_rounds', 10)}, or use a Dask cluster."
    )


def _in_words(seconds: float) -> str:
    if seconds < 100:
        return f"{max(5 * round(seconds / 5), 5)} seconds"
    return f"{seconds / 60:.0f} minutes" if seconds < 6000 else f"{seconds / 3600:.1f} hours"
