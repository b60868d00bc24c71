"""Check that no pinned dependency needs a compiler, on any supported system or Python.

    uv run --no-project --with pip --with packaging scripts/check_wheels.py

It asks pip for each system's wheels, and downloads them all to a temporary folder.
"""

import re
import subprocess
import sys
import tempfile
import tomllib
from dataclasses import dataclass
from pathlib import Path

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[1]


@dataclass(frozen=True)
class System:
    name: str
    sys_platform: str
    platform_system: str
    machine: str
    wheel_tags: list[str]


def manylinux(machine: str) -> list[str]:
    """Every tag that glibc 2.28 accepts. pip fills in the older ones for macOS only."""
    numbered = [f"manylinux_2_{minor}_{machine}" for minor in range(28, 4, -1)]
    return [*numbered, f"manylinux2014_{machine}"]


SYSTEMS = [
    System("Windows, x86-64", "win32", "Windows", "AMD64", ["win_amd64"]),
    System("macOS 13, Apple silicon", "darwin", "Darwin", "arm64", ["macosx_13_0_arm64"]),
    System("macOS 13, Intel", "darwin", "Darwin", "x86_64", ["macosx_13_0_x86_64"]),
    System("Linux, x86-64", "linux", "Linux", "x86_64", manylinux("x86_64")),
    System("Linux, ARM", "linux", "Linux", "aarch64", manylinux("aarch64")),
]


def supported_pythons() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return list(SpecifierSet(project["requires-python"]).filter(f"3.{n}" for n in range(100)))


def pins_for(system: System, python: str) -> dict[str, str]:
    """Each package's pin. pip would test the markers against this machine, not the target."""
    target = {
        "sys_platform": system.sys_platform,
        "platform_system": system.platform_system,
        "platform_machine": system.machine,
        "os_name": "nt" if system.sys_platform == "win32" else "posix",
        "python_version": python,
        "python_full_version": f"{python}.0",
    }
    lines = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()
    return {
        canonicalize_name(pin.name): f"{pin.name}{pin.specifier}"
        for pin in map(Requirement, lines)
        if pin.marker is None or pin.marker.evaluate(target)
    }


def pip(*arguments: str) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, "-m", "pip", *arguments, "--no-deps", "--quiet"]
    return subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")


def without_wheel(system: System, python: str, folder: str, skip: set[str]) -> list[str]:
    """pip stops at the first pin that has no wheel, so drop that one and ask again."""
    pins = {name: pin for name, pin in pins_for(system, python).items() if pin not in skip}
    missing = []
    options = ["--only-binary=:all:", f"--python-version={python}", f"--dest={folder}"]
    options += [f"--platform={tag}" for tag in system.wheel_tags]
    while (done := pip("download", *options, *pins.values())).returncode:
        named = re.search(r"No matching distribution found for ([\w.-]+)", done.stderr)
        if named is None:
            sys.exit(f"pip failed for {system.name}, Python {python}:\n{done.stderr}")
        missing.append(pins.pop(canonicalize_name(named[1])))
    return missing


def is_pure_python(pin: str) -> bool:
    """A package that ships only its source is harmless if it builds a wheel for any system."""
    with tempfile.TemporaryDirectory() as folder:
        pip("wheel", f"--wheel-dir={folder}", pin)
        return any(Path(folder).glob("*-none-any.whl"))


def main() -> None:
    failed = False
    pure: set[str] = set()
    with tempfile.TemporaryDirectory() as folder:
        for system in SYSTEMS:
            for python in supported_pythons():
                source_only = without_wheel(system, python, folder, skip=pure)
                pure.update(filter(is_pure_python, source_only))
                lacking = [pin for pin in source_only if pin not in pure]
                verdict = f"NO WHEEL for {', '.join(lacking)}" if lacking else "ok"
                print(f"{system.name}, Python {python}: {verdict}", flush=True)
                failed = failed or bool(lacking)
    print(f"Built from source, with no compiler: {', '.join(sorted(pure)) or 'none'}")
    if failed:
        sys.exit("Pin versions that have wheels, or narrow requires-python or SYSTEMS.")


if __name__ == "__main__":
    main()
