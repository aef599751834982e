"""The checkpoint: a line that says which study this is, then a line for each finished step."""

import json
import os
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from sppy_isone.errors import InputError
from sppy_isone.notices import listing, warn_input
from sppy_isone.outputs.writing import write_bytes
from sppy_isone.study import format1
from sppy_isone.study.experiment_plan import Study
from sppy_isone.study.fingerprint import Fingerprint, fingerprint
from sppy_isone.study.steps import Step

FORMAT = 2
FILE_NAME = "checkpoint.jsonl"
_AFRESH = "start afresh elsewhere or with --overwrite"


@dataclass(frozen=True)
class Checkpoint:
    path: Path
    study: Study

    def open(self) -> list[Step]:
        """The steps that an earlier job saved, if any. The file is rewritten in today's format."""
        now = fingerprint(self.study)
        lines = self.path.read_bytes().splitlines() if self.path.exists() else []
        number = self._checked_format(lines[0], now) if lines else FORMAT
        steps = [_parsed(line, number) for line in lines[1:]]
        if None in steps:
            # Later steps may rest on the lost one. A kill can only cut the last line, which needs no notice.
            sound = steps.index(None)
            if sound < len(steps) - 1:
                warn_input(f"{self.path}, line {sound + 2} is damaged, so the steps from there are redone")
            steps = steps[:sound]
        kept = [step for step in steps if step]
        if number == 1:
            kept = format1.corrected(kept, self.study)
        header = json.dumps({"format": FORMAT, "fingerprint": now.inputs, "software": now.software})
        write_bytes(self.path, b"".join([header.encode() + b"\n", *map(_line, kept)]))
        return kept

    def append(self, step: Step) -> None:
        try:
            with open(self.path, "ab") as file:
                file.write(_line(step))
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(self.path)) from None

    def _checked_format(self, line: bytes, now: Fingerprint) -> int:
        """The format that the header line states. Raises `InputError` unless it is of this study."""
        try:
            header = json.loads(line)
            number = header["format"]
            if number not in (1, FORMAT):
                raise InputError(
                    f"{self.path}: the checkpoint has format {number}, but this release reads formats 1 to "
                    f"{FORMAT}; resume with the release that wrote it, or {_AFRESH}"
                )
            saved = Fingerprint(dict(header["fingerprint"]), dict(header.get("software", {})))
        except InputError:
            raise
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{self.path}: this is not a study's checkpoint; {_AFRESH}") from None
        if number == 1:
            saved, now = format1.fingerprints(saved.inputs, self.study)
        if changed := _differences(saved.inputs, now.inputs):
            raise InputError(
                f"{self.path}: the study saved here differs from this one in {listing(changed)}, "
                f"so it is not resumed; give the same inputs, or {_AFRESH}"
            )
        if changed := _differences(saved.software, now.software):
            warn_input(
                f"{self.path}: since these solves were saved, {listing(changed)} changed. They are kept with "
                "their costs and bounds, though a fresh study may find other plans within the gap"
            )
        return int(number)


def _differences(saved: Mapping[str, str], now: Mapping[str, str]) -> list[str]:
    return [name for name in {**now, **saved} if saved.get(name) != now.get(name)]


def _line(step: Step) -> bytes:
    """A JSON pair: the step's checksum, and the step."""
    content = step.model_dump_json().encode()
    return b"[%d,%b]\n" % (zlib.crc32(content), content)


def _parsed(line: bytes, format_number: int) -> Step | None:
    checksum, _, content = line[1:-1].partition(b",")
    parse = format1.parse_step if format_number == 1 else Step.model_validate_json
    try:
        return parse(content) if int(checksum) == zlib.crc32(content) else None
    except ValueError:
        return None
