"""The study's checkpoint, which has a line for each finished step."""

from dataclasses import dataclass
from pathlib import Path

from sppy_isone.resuming.checkpoint_file import CheckpointFile, warn_of_old_bounds
from sppy_isone.resuming.fingerprint import fingerprint
from sppy_isone.study import format1, format2
from sppy_isone.study.experiment_plan import Study, case_parts
from sppy_isone.study.steps import Step

FORMAT = 4


@dataclass(frozen=True)
class Checkpoint:
    path: Path
    study: Study

    @property
    def _file(self) -> CheckpointFile:
        return CheckpointFile(self.path, "study", FORMAT)

    def open(self) -> list[Step]:
        """The steps that an earlier job saved, if any. The file is rewritten in today's format."""
        file, study = self._file, self.study
        now = fingerprint(case_parts(study) | study.design.model_dump(exclude_defaults=True), study.settings)
        steps: list[Step] = []
        match header := file.header():
            case (1, saved):
                file.require_same(*format1.fingerprints(saved.inputs, study))
                steps = format1.corrected(file.records(format1.parse_step), study)
            case (number, saved):
                file.require_same(saved, now)
                steps = file.records(Step.model_validate_json if number == FORMAT else format2.parse_step)
        if header and header[0] <= 2:
            warn_of_old_bounds(self.path, (own.case for own in study.experiments), study.settings)
            steps = format2.corrected(steps, study)
        file.rewrite(now, steps)
        return steps

    def append(self, step: Step) -> None:
        self._file.append(step)
