"""Users' adversaries in a campaign, and the copies of them that its folder keeps.

The settings name each by its absolute path, and so do the rows of results.csv. The copy, in
`adversaries/N/` for the Nth adversary, shows whether the original has changed, and stands in for it
if it has. A class that was given as an object has no original, so its name is that of its copy.
"""

from pathlib import Path
from typing import Any

from msgspec.structs import replace

from torus_swarm.deploy.stress.algorithms import is_same_code
from torus_swarm.deploy.stress.campaign import Campaign, listed
from torus_swarm.errors import InputError
from torus_swarm.files.textfile import is_file
from torus_swarm.scheduler.adversaries import capture_adversary, is_users_own, save_class
from torus_swarm.scheduler.adversaries.base import Adversary
from torus_swarm.usercode.source import SAVED_MODULES, SAVED_NAME, Source, find_code, save_algorithm

_FOLDER = "adversaries"


class OwnAdversaries:
    """Finds the code of the adversaries that are not bundled, and saves it with the campaign."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.sources: dict[str, Source] = {}
        """The code of each adversary, by the name that the campaign's settings give it."""
        self._copies_to_make: dict[Path, Source] = {}

    def name_classes(self, given: Any) -> Any:
        """Put a name in the place of each class. All else is left for the settings to check."""
        entries = list(given) if isinstance(given, list | tuple) else [given]
        for place, entry in enumerate(entries):
            if isinstance(entry, type | Adversary):
                source = capture_adversary(entry)
                stem = source.target.strip("<>")
                path = self._folder / _FOLDER / f"{stem}.py"
                name = entries[place] = f"{path}:{source.function}"
                if name in self.sources:
                    raise InputError(f"Two adversaries are called {stem}. Rename one.")
                self.sources[name] = self._copies_to_make[path] = source
        return entries if self.sources else given

    def resolve(self, wanted: Campaign, saved: Campaign | None) -> tuple[Campaign, Campaign | None]:
        """Find each adversary's code. Return both settings, with names that can be compared."""
        earlier = [self._located(name) for name in listed(saved.adversaries)] if saved else []
        given = listed(wanted.adversaries)
        if saved and any(map(is_users_own, earlier)):
            saved = replace(saved, adversaries=earlier)
        names = [
            self._resolve(name, number, earlier, is_given=bool(given))
            for number, name in enumerate(given or earlier, 1)
        ]
        if any(map(is_users_own, given)):
            wanted = replace(wanted, adversaries=names)
        return wanted, saved

    @property
    def saved_names(self) -> list[str]:
        """What `save` writes, relative to the campaign's folder."""
        names = [str(path.relative_to(self._folder)) for path in self._copies_to_make]
        has_modules = (s.is_captured and s.modules for s in self._copies_to_make.values())
        return names + [f"{_FOLDER}/{SAVED_MODULES}"] * any(has_modules)

    def save(self) -> None:
        for path, source in self._copies_to_make.items():
            if source.is_captured:
                save_class(path, source)
            else:
                save_algorithm(path, source)

    def _resolve(self, name: str, number: int, earlier: list[str], is_given: bool) -> str:
        """Note the code of the adversary with this number, and return its name in the settings.

        Raises InputError if it `is_given` anew, and differs from the copy in the folder.
        """
        if name in self.sources or not is_users_own(name):
            return name
        place = self._folder / _FOLDER / str(number)
        if number > len(earlier) or not is_file(str(place / SAVED_NAME)):
            source = _find(name)
            self.sources[str(source)] = self._copies_to_make[place] = source
            return str(source)
        stored_name = earlier[number - 1]
        target, _, class_name = stored_name.rpartition(":")
        copy = _find(f"{place / SAVED_NAME}:{class_name}")
        is_gone = Path(target).is_absolute() and not is_file(target)
        original = None if is_gone and not is_given else _find(name)
        is_unchanged = original is not None and is_same_code(original, copy)
        if is_given and not is_unchanged:
            raise InputError(
                f"{self._folder} holds a campaign with another adversary than {name}, or another"
                " version of it. Leave --adversary out to resume, or give --out a new folder."
            )
        # The original is preferred, because it finds the data files beside it.
        is_usable = original is not None and is_unchanged and str(original) == stored_name
        self.sources[stored_name] = (
            original if original and is_usable else replace(copy, target=target)
        )
        return stored_name

    def _located(self, name: str) -> str:
        """Return the absolute name of a stored adversary.

        Campaigns without copies name it as it was typed, relative to the working folder. By now
        that has been read as relative to the campaign's file, like any path in a settings file.
        """
        if not (is_users_own(name) and Path(name).is_relative_to(self._folder)):
            return name
        for candidate in name, str(Path(name).relative_to(self._folder)):
            if is_file(candidate) or is_file(candidate.rpartition(":")[0]):
                return candidate if self._is_a_saved_class(candidate) else str(_find(candidate))
        return name

    def _is_a_saved_class(self, name: str) -> bool:
        return Path(name).parent == self._folder / _FOLDER


def _find(name: str) -> Source:
    return find_code(name, default_name="Adversary")
