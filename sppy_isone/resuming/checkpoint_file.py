"""A checkpoint's file: a line that says which job this is, then a line for each finished piece of work."""

import json
import os
import zlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ConfigDict

from sppy_isone.commitment.settings import Settings
from sppy_isone.errors import InputError
from sppy_isone.notices import listing, warn_input
from sppy_isone.outputs.writing import write_bytes
from sppy_isone.resuming.fingerprint import Fingerprint, is_shipped
from sppy_isone.system.case import Case

_AFRESH = "start afresh elsewhere or with --overwrite"


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", ser_json_inf_nan="constants")


R = TypeVar("R", bound=Record)


@dataclass(frozen=True)
class CheckpointFile:
    path: Path
    job: str
    """What a message calls the job, such as "study"."""
    format: int
    """The one that is written. Earlier ones are read too."""

    def header(self) -> tuple[int, Fingerprint] | None:
        """The format and the fingerprint that were saved, or None if nothing was."""
        if not self.path.exists():
            return None
        with open(self.path, "rb") as file:
            line = file.readline()
        if not line:
            return None
        try:
            header = json.loads(line)
            number = header["format"]
            if number not in range(1, self.format + 1):
                known = "format 1" if self.format == 1 else f"formats 1 to {self.format}"
                raise InputError(
                    f"{self.path}: the checkpoint has format {number}, but this release reads {known}; "
                    f"resume with the release that wrote it, or {_AFRESH}"
                )
            return int(number), Fingerprint(dict(header["fingerprint"]), dict(header.get("software", {})))
        except InputError:
            raise
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{self.path}: this is not a {self.job}'s checkpoint; {_AFRESH}") from None

    def require_same(self, saved: Fingerprint, now: Fingerprint) -> None:
        if changed := _differences(saved.inputs, now.inputs):
            raise InputError(
                f"{self.path}: the {self.job} saved here differs from this one in {listing(changed)}, "
                f"so it is not resumed; give the same inputs, or {_AFRESH}"
            )
        if changed := _differences(saved.software, now.software):
            warn_input(
                f"{self.path}: since these solves were saved, {listing(changed)} changed. They are kept with "
                f"their costs and bounds, though a fresh {self.job} may find other plans within the gap"
            )

    def records(self, parse: Callable[[bytes], R]) -> list[R]:
        """The records before the first damaged line, since later ones may rest on the lost one."""
        lines = self.path.read_bytes().splitlines()[1:]
        records: list[R] = []
        for line in lines:
            if (record := _parsed(line, parse)) is None:
                break
            records.append(record)
        # A kill can only cut the last line, which needs no notice.
        if len(records) < len(lines) - 1:
            warn_input(f"{self.path}, line {len(records) + 2} is damaged, so the steps from there are redone")
        return records

    def rewrite(self, now: Fingerprint, records: Iterable[Record]) -> None:
        header = json.dumps({"format": self.format, "fingerprint": now.inputs, "software": now.software})
        write_bytes(self.path, b"".join([header.encode() + b"\n", *map(_line, records)]))

    def append(self, record: Record) -> None:
        try:
            with open(self.path, "ab") as file:
                file.write(_line(record))
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(self.path)) from None


def warn_of_old_bounds(path: Path, cases: Iterable[Case], settings: Settings) -> None:
    """Warns that the release of this checkpoint, 0.2.0 or before, could certify a plan by a false bound."""
    if not is_shipped(settings.creator) or any(case.committed_units != case.generators for case in cases):
        warn_input(
            f"{path}: an earlier release saved these solves. With fast-start units or other integer recourse "
            f"it could give a small case a false bound and a poor plan; to rule that out, {_AFRESH}"
        )


def _differences(saved: Mapping[str, str], now: Mapping[str, str]) -> list[str]:
    return [name for name in {**now, **saved} if saved.get(name) != now.get(name)]


def _line(record: Record) -> bytes:
    """A JSON pair: the record's checksum, and the record."""
    content = record.model_dump_json().encode()
    return b"[%d,%b]\n" % (zlib.crc32(content), content)


def _parsed(line: bytes, parse: Callable[[bytes], R]) -> R | None:
    checksum, _, content = line[1:-1].partition(b",")
    try:
        return parse(content) if int(checksum) == zlib.crc32(content) else None
    except ValueError:
        return None
