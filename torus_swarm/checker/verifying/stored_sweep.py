"""The stored table of a sweep, which later commands with the same `--out` extend.

A sweep's folder has one subfolder for each size and model, and `verdict.json` with a row for each.
A command replaces the rows that it checks, and keeps the others. All rows must answer the same
question about the same version of the algorithm, because the record states both only once.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from msgspec.structs import replace as replace_fields

from torus_swarm.checker.verifying.checkpoint import (
    CHECKPOINT_NAME,
    Checkpoint,
    read_checkpoint,
    set_aside,
)
from torus_swarm.checker.verifying.record import (
    RECORD_NAME,
    Options,
    Record,
    read_record,
    write_record,
)
from torus_swarm.checker.verifying.result import SizeResult, VerifyResult
from torus_swarm.checker.verifying.sweep import Case, folder_name, overall_verdict
from torus_swarm.coordinator.trace import TRACE_NAME
from torus_swarm.errors import InputError
from torus_swarm.files.folders import occupy, refuse_to_overwrite
from torus_swarm.model.kinds import KINDS, parse_space
from torus_swarm.model.senses import Synchrony
from torus_swarm.model.start import Start
from torus_swarm.usercode.reading import changed_files
from torus_swarm.usercode.source import Source

_ROW_FOLDER = re.compile(rf"({'|'.join(KINDS)})-\w+-({'|'.join(Synchrony)})")


def holds_a_sweep(folder: Path) -> bool:
    """Whether a sweep has been started in the folder, even one that was interrupted."""
    return bool(_row_checkpoints(folder)) and not (folder / CHECKPOINT_NAME).exists()


def _row_checkpoints(folder: Path) -> list[Path]:
    paths = folder.glob(f"*/{CHECKPOINT_NAME}")
    return sorted(path for path in paths if _ROW_FOLDER.fullmatch(path.parent.name))


@dataclass(frozen=True)
class StoredSweep:
    """One command's view of the sweep in a folder. Call `prepare` before the checks."""

    folder: Path
    source: Source
    version: str
    options: Options
    start: Start | None
    cases: Sequence[Case]

    def prepare(self) -> None:
        """Refuse a folder whose files this sweep would replace, and set an outdated table aside."""
        refuse_to_overwrite(self.folder, [TRACE_NAME, CHECKPOINT_NAME])
        own_names = [RECORD_NAME, *self.source.saved_names]
        if not (holds_a_sweep(self.folder) and (self.folder / RECORD_NAME).exists()):
            refuse_to_overwrite(self.folder, own_names)
        if not holds_a_sweep(self.folder):
            return
        with occupy(self.folder):
            for path in _row_checkpoints(self.folder):
                if (name := read_checkpoint(path).algorithm) != str(self.source):
                    raise self._refusal(f"of another algorithm ({name})")
            record = self._record()
            if record and any(map(self._is_outdated, self._checkpoints(record.by_size))):
                why = f"The table in {self.folder} belongs to another version of the algorithm"
                set_aside(self.folder, own_names, why)
            elif record:
                self._rows_to_keep(record)

    def extend(self, result: VerifyResult, files_read: Iterable[str]) -> None:
        """Store the result's rows, together with the earlier rows of other sizes and models."""
        with occupy(self.folder):
            record, options = self._record(), self.options
            if record and self._rows_to_keep(record):
                rows = {_folder_of(row): row for row in [*record.by_size, *result.by_size]}
                verdict, reason = overall_verdict(by_size := list(rows.values()))
                result = replace(result, verdict=verdict, reason=reason, by_size=by_size)
                options = replace_fields(options, force=options.force or record.options.force)
            write_record(result, self.source, options, files_read)

    def _record(self) -> Record | None:
        path = self.folder / RECORD_NAME
        return read_record(path) if path.exists() else None

    def _rows_to_keep(self, record: Record) -> list[SizeResult]:
        """Return the rows that are not checked now. They must fit into one table with the new."""
        asked = {folder_name(*case) for case in self.cases}
        kept = [row for row in record.by_size if _folder_of(row) not in asked]
        if kept and (difference := self._difference_from(record)):
            raise self._refusal(f"with another {difference}")
        return kept

    def _difference_from(self, record: Record) -> str | None:
        if parse_space(record.by_size[0].space).kind != self.cases[0][0].kind:
            return "kind of space"
        start = (self.start.robots, self.start.colours) if self.start else (None, "")
        if (record.start, record.colours) != start:
            return "--start"
        for name in Options.__struct_fields__:
            is_different = getattr(record.options, name) != getattr(self.options, name)
            if is_different and name not in ("max_states", "force"):
                return f"--{name.replace('_', '-')}"
        return None

    def _checkpoints(self, rows: list[SizeResult]) -> list[Checkpoint]:
        paths = (self.folder / _folder_of(row) / CHECKPOINT_NAME for row in rows)
        return [read_checkpoint(path) for path in paths if path.exists()]

    def _is_outdated(self, checkpoint: Checkpoint) -> bool:
        is_other_code = checkpoint.algorithm_version != self.version
        return is_other_code or bool(changed_files(checkpoint.files_read))

    def _refusal(self, which: str) -> InputError:
        return InputError(
            f"{self.folder} holds a sweep {which}, whose table would be lost. Ask as before to add"
            " to it, or give --out a new folder."
        )


def _folder_of(row: SizeResult) -> str:
    return folder_name(parse_space(row.space), Synchrony(row.model))
