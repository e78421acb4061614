"""Prints each dependency that users get, pinned to the lowest version that we declare."""

import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
extras = [group for name, group in project["optional-dependencies"].items() if name != "dev"]
for group in project["dependencies"], *extras:
    for requirement in group:
        if ">=" not in requirement:
            raise SystemExit(f"{requirement} has no lower bound. Give it one, as in name>=1.2.")
        print(requirement.replace(">=", "=="))
