"""Lists the packages to install. All other metadata is in pyproject.toml.

Four packages lie at the top of the repository, and are installed inside torus_swarm. The symbolic
links there cannot be relied on for that: a zip, or a clone made without links, has plain files in
their place.
"""

from setuptools import find_namespace_packages, setup

TOP_LEVEL = ["coordinator", "deploy", "robot", "scheduler"]


def packages_in(folder: str) -> list[str]:
    return find_namespace_packages(include=[folder, f"{folder}.*"], exclude=["*.__pycache__"])


moved = [f"torus_swarm.{package}" for folder in TOP_LEVEL for package in packages_in(folder)]
setup(
    packages=sorted({*packages_in("torus_swarm"), *moved}),
    package_dir={"torus_swarm": "torus_swarm"}
    | {f"torus_swarm.{folder}": folder for folder in TOP_LEVEL},
)
