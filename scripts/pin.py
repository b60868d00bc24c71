"""Pin every dependency, for all systems: `uv run --no-project scripts/pin.py [UV OPTIONS]`.

Pins that still fit pyproject.toml stay, unless you add `--upgrade` or `--upgrade-package NAME`.
pip reads them from constraints.txt, and uv from a copy at the end of pyproject.toml.
"""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PROJECT = ROOT / "pyproject.toml"
CONSTRAINTS = ROOT / "constraints.txt"
UV_TABLE = "[tool.uv]\n"


def resolve(options: list[str]) -> list[str]:
    command = [
        *("uv", "pip", "compile", "pyproject.toml", "--extra", "dev", "--universal"),
        *("--output-file", "constraints.txt", "--no-header", "--no-annotate", "--quiet"),
        "--no-config",  # or the old copy would hold every pin where it is
    ]
    subprocess.run([*command, *options], cwd=ROOT, check=True)
    return CONSTRAINTS.read_text(encoding="utf-8").splitlines()


def copy_for_uv(pins: list[str]) -> None:
    before, _ = PROJECT.read_text(encoding="utf-8").split(UV_TABLE)
    lines = "".join(f'    "{pin}",\n' for pin in pins)
    text = f"{before}{UV_TABLE}constraint-dependencies = [\n{lines}]\n"
    PROJECT.write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    copy_for_uv(resolve(sys.argv[1:]))
