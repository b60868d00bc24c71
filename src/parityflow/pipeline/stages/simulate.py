"""Write a simulated women's file."""

from pathlib import Path
from typing import Any

from parityflow.pipeline.store import layout
from parityflow.pipeline.store.folder import new_folder
from parityflow.simulation.settings import Simulation
from parityflow.simulation.write import write_survey


def run(simulation: dict[str, Any], folder: Path) -> None:
    with new_folder(folder, simulated=True) as out:
        write_survey(Simulation(**simulation), out.path / layout.SIMULATED_FILE)
