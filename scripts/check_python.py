"""Stops an install on an unsupported Python. Left alone, an old pip blames some dependency."""

import platform
import sys

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CheckPython(BuildHookInterface):
    def initialize(self, version: str, build_data: dict) -> None:
        allowed, found = self.metadata.core.python_constraint, platform.python_version()
        if not allowed.contains(found):
            supported = ", ".join(allowed.filter(f"3.{minor}" for minor in range(100)))
            sys.exit(
                f"parityflow runs on Python {supported}, and this is {found}. "
                "Install one of those, or use uv, which fetches its own: see README.md."
            )
