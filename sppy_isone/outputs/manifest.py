"""Which files in an output folder are ours, and how a new result takes their place."""

import itertools
import json
import os
import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from sppy_isone.notices import warn_input
from sppy_isone.outputs.writing import PART_SUFFIX, write_text

_MARKS_OF_A_WHOLE_RESULT = ("summary.json", "case.toml", "report.html")


@dataclass(frozen=True)
class Manifest:
    """The records kept in `folder/.sppy-isone`.

    A replacement is written to `unfinished`, which is renamed `whole` and then `moving` as it goes into
    place. Each step can be repeated, so the next job completes what a killed one began.
    """

    folder: Path

    @property
    def home(self) -> Path:
        return self.folder / ".sppy-isone"

    @property
    def unfinished(self) -> Path:
        return self.home / "unfinished"

    def own_files(self) -> list[Path]:
        """The recorded files that still exist, relative to the folder."""
        return [name for name in self._listed() if (self.folder / name).is_file()]

    def _listed(self) -> list[Path]:
        names = set()
        with suppress(FileNotFoundError):
            for line in (self.home / "files").read_bytes().splitlines():
                with suppress(ValueError, TypeError):  # A kill may cut the last line short.
                    names.add(Path(json.loads(line)))
        inside = self.folder.resolve()
        return sorted(name for name in names if (self.folder / name).parent.resolve().is_relative_to(inside))

    def record(self, name: Path) -> None:
        with open(self.home / "files", "a", encoding="ascii") as file:
            file.write("\n" + json.dumps(name.as_posix()))

    def remove_parts(self) -> None:
        """Clears away files that a kill caught half written."""
        parts = list(self.home.rglob(f".*{PART_SUFFIX}"))
        for parent in {name.parent for name in self._listed()}:
            parts += (self.folder / parent).glob(f".*{PART_SUFFIX}")
        for part in parts:
            part.unlink(missing_ok=True)

    def publish(self) -> None:
        self.unfinished.rename(self.home / "whole")
        self.finish_publishing()

    def finish_publishing(self) -> None:
        whole, moving = self.home / "whole", self.home / "moving"
        if whole.exists():
            for name in reversed(_marks_last(self.own_files())):
                self._remove(name)
            names = _files_under(whole)
            for name in names:
                self._make_room(name)
            write_text(self.home / "files", "\n".join(json.dumps(name.as_posix()) for name in names))
            whole.rename(moving)
        if moving.exists():
            for name in _marks_last(_files_under(moving)):
                (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
                os.replace(moving / name, self.folder / name)
            shutil.rmtree(moving)

    def _remove(self, name: Path) -> None:
        (self.folder / name).unlink()
        with suppress(OSError):  # A folder that still holds anything stays.
            for parent in name.parents[:-1]:
                (self.folder / parent).rmdir()

    def _make_room(self, name: Path) -> None:
        """Renames anything of the user's that lies where `name` must go."""
        target = self.folder / name
        for path in (*(self.folder / parent for parent in reversed(name.parents[:-1])), target):
            if os.path.lexists(path) and (path == target or not path.is_dir()):
                spare = (path.with_name(f"{path.name}.kept-{number}") for number in itertools.count(1))
                kept = path.rename(next(other for other in spare if not os.path.lexists(other)))
                warn_input(f"{path} is not recorded as an earlier result, so it was kept as {kept.name}")


def _files_under(folder: Path) -> list[Path]:
    return sorted(path.relative_to(folder) for path in folder.rglob("*") if path.is_file())


def _marks_last(names: list[Path]) -> list[Path]:
    return sorted(names, key=lambda name: (name.name in _MARKS_OF_A_WHOLE_RESULT, -len(name.parts)))
