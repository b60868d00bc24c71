"""Showing which steps are running."""

import sys
from pathlib import Path
from threading import Thread

from parityflow.runner import status

_POLL_SECONDS = 0.25


def show_progress(out: Path, watched: Thread) -> None:
    """A line for each finished step, and on a terminal a bar for each running one."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskID, TextColumn, TimeElapsedColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    bars: dict[str, TaskID] = {}
    finished: set[str] = set()
    console = Console(stderr=True, markup=False, highlight=False, emoji=False)
    with Progress(
        *columns, console=console, transient=True, disable=not sys.stderr.isatty()
    ) as live:
        running = True
        while running:
            watched.join(_POLL_SECONDS)
            running = watched.is_alive()
            for step in (step for step in status.read_all(out) if step.label not in finished):
                if step.label not in bars:
                    bars[step.label] = live.add_task(step.label, total=None)
                if step.fraction is not None:
                    live.update(bars[step.label], total=1, completed=step.fraction)
                if step.state != "running":
                    finished.add(step.label)
                    live.remove_task(bars[step.label])
                    console.print(f"  {step.state:6} {step.label}")
