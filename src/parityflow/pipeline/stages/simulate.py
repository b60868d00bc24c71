"""Write a simulated women's file."""

from parityflow.pipeline import layout
from parityflow.pipeline.folder import new_folder
from parityflow.pipeline.task import Task
from parityflow.simulation.settings import Simulation
from parityflow.simulation.write import write_survey


def run(task: Task) -> None:
    with new_folder(task.folder, simulated=True) as folder:
        write_survey(Simulation(**task.details["simulate"]), folder.path / layout.SIMULATED_FILE)
