"""Write a simulated women's file."""

from parityflow.runner.task import Task
from parityflow.simulation.settings import Simulation
from parityflow.simulation.write import write_survey
from parityflow.store import layout
from parityflow.store.folder import new_folder


def run(task: Task) -> None:
    with new_folder(task.folder, simulated=True) as folder:
        write_survey(Simulation(**task.details["simulate"]), folder.path / layout.SIMULATED_FILE)
