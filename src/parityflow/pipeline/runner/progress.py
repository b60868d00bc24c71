"""A line for each finished step, and on a terminal a bar for each running one."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import rich.progress


class Progress:
    """Reports steps on standard error. It is `quiet` when Snakemake's own output is shown."""

    def __init__(self, quiet: bool) -> None:
        self._quiet, self._stream = quiet, sys.stderr
        self._bars: rich.progress.Progress | None = None

    @contextmanager
    def shown(self) -> Iterator[None]:
        if self._quiet or not self._stream.isatty():
            yield
            return
        from rich import console, progress

        with progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TimeElapsedColumn(),
            console=console.Console(file=self._stream, markup=False, highlight=False, emoji=False),
            transient=True,
            refresh_per_second=4,
            redirect_stdout=False,
            redirect_stderr=False,
        ) as self._bars:
            yield
        self._bars = None

    @contextmanager
    def step(self, label: str) -> Iterator[Callable[[float], None]]:
        """Yield a function that takes the fraction of the step that is done."""
        bars = self._bars
        if bars is None:
            yield lambda fraction: None
            return
        bar = bars.add_task(label, total=None)
        yield lambda fraction: bars.update(bar, total=1, completed=fraction)
        bars.remove_task(bar)

    def finish(self, line: str) -> None:
        """Print that a step has ended, unless Snakemake's own output says so."""
        if not self._quiet:
            self.tell(line)

    def tell(self, line: str) -> None:
        """Print a line in any case, above the bars."""
        if self._bars is None:
            self._stream.write(f"{line}\n")
            self._stream.flush()
        else:
            self._bars.console.print(line)
