"""The `parityflow` command. Each command imports what it needs, so that help is quick."""

import gc
import io
import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from parityflow.errors import ParityflowError, message_of

app = typer.Typer(
    help="Parity progression ratios and total fertility from DHS and NFHS surveys.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

ConfigFile = Annotated[Path | None, typer.Option("--config", help="A config file.")]
Out = Annotated[Path | None, typer.Option("--out", help="The output folder (default: results).")]
Cores = Annotated[int | None, typer.Option(min=1, help="Cores to use (default: all).")]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change one setting. May be repeated."),
]
Verbose = Annotated[bool, typer.Option("--verbose", help="Show Snakemake's own output.")]


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"parityflow {version('parityflow')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    pass


@app.command()
def run(
    context: typer.Context,
    files: Annotated[
        list[str] | None,
        typer.Argument(metavar="[FILE]...", help="Surveys or tables; folders and patterns too."),
    ] = None,
    config: ConfigFile = None,
    out: Out = None,
    cores: Cores = None,
    assignments: Assignments = None,
    verbose: Verbose = False,
) -> None:
    """Run the analysis. Arguments after -- go to Snakemake.

    With no FILE and no --config it uses config/config.yaml, or else a simulated survey.
    """
    from parityflow.pipeline.runner import workers

    workers.warm_up(cores)
    from parityflow.config.load import assign
    from parityflow.config.moved import read_run_config
    from parityflow.pipeline.runner.launch import launch
    from parityflow.pipeline.runner.request import DEFAULT_CONFIG, Request

    if config is None and DEFAULT_CONFIG.is_file():
        if files:
            print(
                f"Using default settings. For yours, add --config {DEFAULT_CONFIG}", file=sys.stderr
            )
        else:
            config = DEFAULT_CONFIG
    keys = assign(read_run_config(config) if config else {}, assignments or [])
    keys |= {"run": files} if files else {}
    keys |= {"out": str(out)} if out else {}
    bases = [Path.cwd(), *(config.resolve().parents[:2] if config else [])]
    extra = context.obj or []
    request = Request(keys, [str(base) for base in bases], arguments=extra)

    finished = launch(request, cores, verbose or bool(extra))
    if not extra or finished.made_summary:
        print(f"\n{finished.summary()}", flush=True)
    finished.report_kept_files()
    if request.failed:
        lines = "\n".join(f"{survey}: {message}" for survey, message in request.failed.items())
        raise ParityflowError(f"These were left out of the results above.\n{lines}")


def _run_target(target: str, keys: dict[str, object], cores: int | None, extra: list[str]) -> None:
    from parityflow.pipeline.runner.launch import launch
    from parityflow.pipeline.runner.request import Request

    given = {key: str(value) for key, value in keys.items() if value}
    request = Request(given, [str(Path.cwd())], target=target, arguments=extra)
    finished = launch(request, cores, bool(extra))
    print(f"The tables are in {finished.results.root / target}", flush=True)
    finished.report_kept_files()


@app.command()
def papers(context: typer.Context, out: Out = None) -> None:
    """Recompute the source papers' tables from the inputs that they print."""
    _run_target("papers", {"out": out}, 1, context.obj or [])


@app.command()
def study(
    context: typer.Context,
    out: Out = None,
    cores: Cores = None,
    samples: Annotated[
        int | None,
        typer.Option(min=2, help="Surveys of each population. Unset: as many as were published."),
    ] = None,
) -> None:
    """Measure each method's bias and coverage on simulated populations."""
    _run_target("study", {"out": out, "study_samples": samples}, cores, context.obj or [])


@app.command()
def init(folder: Annotated[Path, typer.Argument(help="The project folder.")] = Path()) -> None:
    """Start a project: a commented config, and a folder for the downloads."""
    from parityflow.config.model import RAW_FOLDER
    from parityflow.files import write_text
    from parityflow.pipeline.runner.request import DEFAULT_CONFIG, shipped

    config = folder / DEFAULT_CONFIG
    if config.exists():
        raise ParityflowError(f"{config} exists and was kept. Move it away to get a fresh one.")
    write_text(config, shipped(str(DEFAULT_CONFIG)).read_text(encoding="utf-8"))
    (folder / RAW_FOLDER).mkdir(exist_ok=True)
    print(f"Wrote {config}. Put your downloads in {folder / RAW_FOLDER}, name them under `run:`,")
    through_uv = "uv run " if "UV_RUN_RECURSION_DEPTH" in os.environ else ""
    print(f"then type `{through_uv}parityflow run` in the project folder.")


@app.command()
def inspect(file: Path, config: ConfigFile = None, assignments: Assignments = None) -> None:
    """Say what a file is, which variables it lacks, and which methods will run."""
    from parityflow.config.load import assign, check, read_config
    from parityflow.config.model import Config
    from parityflow.inspection import inspect_file
    from parityflow.pipeline.runner.progress import Progress

    keys = assign(read_config(config) if config else {}, assignments or [])
    progress = Progress(quiet=False)
    with progress.shown(), progress.step(f"Reading {file.name}") as advance:
        findings = inspect_file(file, check(Config, keys), advance)
    print(findings)


@app.command()
def explain(
    survey: Annotated[str | None, typer.Option(help="Needed only if there are several.")] = None,
    group: Annotated[str | None, typer.Option(help="As in estimates.csv. Default: total.")] = None,
    method: Annotated[str | None, typer.Option(help="Default: period.")] = None,
    case: Annotated[str | None, typer.Option(help="Default: the method's first.")] = None,
    parity: Annotated[int | None, typer.Option(help="Leave out for the TFR.")] = None,
    measure: Annotated[str | None, typer.Option(help="Default: ppr, or tfr.")] = None,
    by: Annotated[str | None, typer.Option(help="Needed if groupings share the group.")] = None,
    contrast: Annotated[
        bool, typer.Option("--contrast", help="Explain its difference from the reference.")
    ] = False,
    rows: Annotated[Path | None, typer.Option(help="Save the records behind it as CSV.")] = None,
    out: Out = None,
) -> None:
    """Show how one estimate arose, from the audit files of a finished run."""
    from parityflow.explain import Question, answer

    question = Question(survey, by, group, method, case, measure, parity, contrast)
    print(answer(out or Path("results"), question, rows))


@app.command()
def figure(
    name: Annotated[
        str | None, typer.Argument(help="As in the figures folder. Leave out to list them.")
    ] = None,
    group: Annotated[str, typer.Option(help="As in estimates.csv.")] = "total",
    to: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A .png, .svg or .pdf to write.")
    ] = None,
    survey: Annotated[str | None, typer.Option(help="Needed only if there are several.")] = None,
    out: Out = None,
) -> None:
    """Draw one figure of a finished run for any group, and save its values beside it."""
    from parityflow.figures.command import list_figures, save_figure

    results = out or Path("results")
    if name is None:
        print("\n".join(list_figures(results, survey, group)))
    else:
        print(f"Wrote {save_figure(results, name, survey, group, to)}")


@app.command()
def simulate(
    file: Annotated[Path, typer.Argument(help="A .dta or .zip to write.")] = Path("SIMULATED.dta"),
    assignments: Assignments = None,
) -> None:
    """Write a simulated women's file, and print its true fertility."""
    from parityflow.config.load import assign, check
    from parityflow.simulation.settings import Simulation
    from parityflow.simulation.truth import true_fertility
    from parityflow.simulation.write import write_survey

    settings = check(Simulation, assign({}, assignments or []), ("simulate",))
    if file.suffix.lower() not in (".dta", ".zip"):
        raise ParityflowError(f"{file} should end in .dta or .zip.")
    if file.exists():
        raise ParityflowError(f"{file} exists and was kept. Give another name.")
    write_survey(settings, file)
    truth = true_fertility(settings)
    names = truth["measure"].where(
        truth["parity"].isna(), "P" + truth["parity"].astype("Int64").astype(str)
    )
    table = truth.assign(true=names).pivot_table("value", "true", "basis", sort=False)
    print(f"Wrote {file}: {settings.women:,} SIMULATED women.\n")
    print(table.rename_axis(columns=None).to_string(float_format="%.3f", na_rep=""))


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # On Windows a pipe's default code page cannot hold most scripts, so pipes get UTF-8.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    arguments, extra = sys.argv[1:], []
    if "--" in arguments:
        split = arguments.index("--")
        arguments, extra = arguments[:split], arguments[split + 1 :]
    try:
        app(arguments, prog_name="parityflow", obj=extra)
    except (ParityflowError, OSError) as error:
        sys.stdout.flush()
        sys.exit(f"Error: {message_of(error)}")
    finally:
        gc.freeze()  # skips a slow garbage collection of everything loaded when Python exits
