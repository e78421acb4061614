"""The algorithms of a campaign, and the copies of them that its folder keeps."""

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path, PurePath

from torus_swarm.deploy.stress.campaign import Campaign
from torus_swarm.errors import InputError
from torus_swarm.files.results import as_a_cell
from torus_swarm.usercode.program import Program, find_program
from torus_swarm.usercode.proxy import AlgorithmProxy
from torus_swarm.usercode.source import (
    BUILT_IN,
    EXEC,
    AlgorithmLike,
    Source,
    find_algorithm,
    save_algorithm,
)


class NamedProxy(AlgorithmProxy):
    """An algorithm's proxy, with the name that the algorithm has in results.csv."""

    def __init__(self, name: str, source: Source, deadline: float | None) -> None:
        super().__init__(source, deadline=deadline)
        self.name = name


def open_algorithms(
    given: Sequence[AlgorithmLike], saved: Campaign | None, folder: Path, deadline: float | None
) -> list[NamedProxy]:
    """Return a proxy for each algorithm: the given ones, the saved ones, or else the default.

    Raises InputError if the given ones differ from those of the campaign that is saved in `folder`.
    """
    earlier = list(map(find_algorithm, saved.algorithms or [str(BUILT_IN)])) if saved else []
    sources = list(map(find_algorithm, given)) or earlier or [BUILT_IN]
    if len(set(sources)) < len(sources):
        raise InputError("One algorithm is named twice. Name each once.")
    if saved and not (len(sources) == len(earlier) and all(map(is_same_code, sources, earlier))):
        raise InputError(
            f"{folder} holds a campaign of another algorithm, or of another version of this one."
            " Give --out a new folder."
        )
    names = saved.names if saved and saved.names else _names_for(sources)
    if len(set(names)) != len(sources):
        raise InputError(f"{len(sources)} algorithms need as many different names. Remove `names`.")
    return [NamedProxy(name, source, deadline) for name, source in zip(names, sources, strict=True)]


def saved_names(proxies: list[NamedProxy]) -> list[str]:
    """What `save_algorithms` writes, relative to the campaign's folder."""
    if len(proxies) == 1:
        return proxies[0].source.saved_names
    return [f"algorithms/{n}" for n, proxy in enumerate(proxies, 1) if proxy.source.saved_files]


def save_algorithms(
    proxies: list[NamedProxy], folder: Path, files_read: Iterable[str]
) -> str | list[str] | None:
    """Save copies of the algorithms in the folder, and return how campaign.toml names them."""
    if len(proxies) == 1:
        save_algorithm(folder, proxies[0].source, files_read)
        return proxies[0].source.saved_reference
    references = []
    for number, proxy in enumerate(proxies, 1):
        source, place = proxy.source, f"algorithms/{number}"
        save_algorithm(folder / place, source, files_read)
        has_a_copy = bool(source.saved_files)
        references.append(f"{place}/{source.saved_reference}" if has_a_copy else str(source))
    return references


def is_same_code(source: Source, earlier: Source) -> bool:
    """Whether the code is that of the `earlier` saved copy.

    The first release kept a copy of the one file, and none of the modules beside it.
    """
    if source.program or earlier.program:
        return bool(
            source.program and earlier.program and source.program.is_same_code(earlier.program)
        )
    now, then = source.saved_files, earlier.saved_files
    if source.function != earlier.function:
        return False
    if not then:
        return source.target == earlier.target
    return now.items() <= then.items() if earlier.modules else source.text == earlier.text


def name_after_robots(proxies: list[NamedProxy], robot_command: str | list[str]) -> None:
    """Name the results after `--robot-command`, to which the algorithm only lends its model."""
    if len(proxies) > 1:
        raise InputError("--robot-command brings its own algorithm. Compare with exec: programs.")
    program = find_program(robot_command, "--robot-command")
    proxies[0].name = as_a_cell(f"$ {_without_folders(program, 1)}")


def _without_folders(program: Program, parts: int) -> str:
    """The command, with only the last `parts` of each path."""
    return " ".join("/".join(word.split("/")[-parts:]) for word in program.words)


def _names_for(sources: list[Source]) -> list[str]:
    """Name each algorithm after its file. Add folders, and then numbers, only if names clash."""
    names = [source.bundled or _tail(source, 1) for source in sources]
    if len(set(names)) < len(names):
        names = [source.bundled or _tail(source, 2) for source in sources]
    counts = Counter(names)
    return [name if counts[name] == 1 else f"{name} ({at})" for at, name in enumerate(names, 1)]


def _tail(source: Source, parts: int) -> str:
    """Return a short name for an algorithm, with only the last `parts` of its path."""
    if source.program:
        return as_a_cell(EXEC + _without_folders(source.program, parts))
    tail = "/".join(PurePath(source.target.removesuffix("/__init__.py")).parts[-parts:])
    return as_a_cell(tail if source.function in ("decide", "") else f"{tail}:{source.function}")
