"""Checkpoints outlive releases that add fields or change versions, and still tell studies apart."""

import json
from dataclasses import field, fields, make_dataclass, replace
from datetime import date

import pytest

from sppy_isone import InputError, InputWarning, Settings, builtin_case, read_case
from sppy_isone.resuming import fingerprint
from sppy_isone.study import format1
from sppy_isone.study.checkpoint import Checkpoint
from sppy_isone.study.design import Design
from sppy_isone.study.experiment_plan import plan_study
from tests.release.program import STORED, full_case
from tests.support import ROOT

pytestmark = pytest.mark.usefixtures("reserve_held_in_real_time")

SAVED_STEPS = 10
_CONTENTS = {1: (STORED / "unfinished/study/checkpoint.jsonl").read_bytes()}
"""The checkpoint in each format, so that it is converted only once."""
NEW_FIELDS = [
    ("new_flag", bool, field(default=False)),
    ("new_limit", float | None, field(default=3.0)),
    ("new_dates", tuple, field(default_factory=tuple)),
]
NEW_VALUES = {"new_flag": True, "new_limit": None, "new_dates": (date(2020, 1, 1),)}


class LaterDesign(Design):
    new_flag: bool = False


def study_of(case=None, design=Design, **settings):
    case = case or read_case(STORED / "cases/full")
    settings = Settings(**{"method": "lshaped", "gap": 0.0} | settings)
    return plan_study([case], [], design(reserves_mw=(0, 30, 60)), settings)


def later(instance, **values):
    """The instance as a later release, with three more fields, would hold it."""
    kind = make_dataclass("Later", NEW_FIELDS, bases=(type(instance),), frozen=True, eq=False)
    return kind(**{each.name: getattr(instance, each.name) for each in fields(instance)} | values)


def later_study(changed=None, **values):
    """Every dataclass has the new fields. Those of the part `changed` get `values`."""

    def grown(part, instance):
        return later(instance, **(values if part == changed else {}))

    study = study_of(design=LaterDesign)
    case = study.experiments[0].case
    parts = ("generators", "lines", "scenarios", "demand_bids")
    case = replace(case, **{part: tuple(grown(part, item) for item in getattr(case, part)) for part in parts})
    settings = replace(study.settings, hedging=grown("hedging", study.settings.hedging))
    return plan_study([grown("case", case)], [], study.design, grown("settings", settings))


@pytest.fixture(params=[1, 4], ids=["format 1", "format 4"])
def path(request, tmp_path):
    path = tmp_path / "checkpoint.jsonl"
    if request.param in _CONTENTS:
        path.write_bytes(_CONTENTS[request.param])
    else:
        path.write_bytes(_CONTENTS[1])
        Checkpoint(path, study_of()).open()
        _CONTENTS[request.param] = path.read_bytes()
    assert json.loads(path.read_text().splitlines()[0])["format"] == request.param
    return path


def test_new_fields_at_their_defaults_change_nothing(path):
    assert len(Checkpoint(path, later_study()).open()) == SAVED_STEPS


@pytest.mark.parametrize("name", NEW_VALUES)
def test_a_new_field_in_use_makes_another_study(path, name):
    before = path.read_bytes()
    named = dict.fromkeys(("case", "generators", "lines", "scenarios", "demand_bids"), "the case 'full'")
    for part, cause in (named | {"settings": name, "hedging": "hedging"}).items():
        with pytest.raises(InputError, match=f"differs from this one in {cause}, so"):
            Checkpoint(path, later_study(part, **{name: NEW_VALUES[name]})).open()
    assert path.read_bytes() == before


def test_a_new_design_key_in_use_makes_another_study(path):
    study = study_of()
    design = LaterDesign(**study.design.model_dump(), new_flag=True)
    with pytest.raises(InputError, match="in new_flag, so"):
        Checkpoint(path, replace(study, design=design)).open()


def test_a_field_put_back_to_its_default_makes_another_study(path):
    with pytest.raises(InputError, match="in the case 'full', so"):
        Checkpoint(path, study_of(replace(read_case(STORED / "cases/full"), free_units_on=True))).open()
    with pytest.raises(InputError, match="in method, so"):
        Checkpoint(path, study_of(method="ph")).open()


@pytest.mark.parametrize("library", fingerprint.SOLVING_LIBRARIES)
def test_another_version_resumes_with_a_note(path, library, monkeypatch):
    installed = fingerprint.versions() | {library: "99"}
    for module in (fingerprint, format1):
        monkeypatch.setattr(module, "versions", lambda: installed)
    with pytest.warns(InputWarning, match=f"the version of {library}"):
        assert len(Checkpoint(path, study_of()).open()) == SAVED_STEPS


@pytest.mark.filterwarnings("ignore::sppy_isone.InputWarning")
def test_a_later_standard_creator_is_still_the_standard_one(path, monkeypatch):
    for module in (fingerprint, format1):
        monkeypatch.setattr(module, "creator_source", lambda creator: "edited")
    assert len(Checkpoint(path, study_of()).open()) == SAVED_STEPS
    assert fingerprint.is_shipped(str(ROOT / "scenario_creators/scuc.py"))


@pytest.mark.filterwarnings("ignore::sppy_isone.InputWarning")
def test_a_released_study_that_named_the_standard_creator_by_its_path_resumes(tmp_path):
    spelling, path = str(ROOT / "scenario_creators/scuc.py"), tmp_path / "checkpoint.jsonl"
    saved = (STORED / "unfinished/study/checkpoint.jsonl").read_text()
    usual = format1.digest("scenario_creators.scuc")
    assert usual in saved
    path.write_text(saved.replace(usual, format1.digest(spelling)))
    assert len(Checkpoint(path, study_of(creator=spelling)).open()) == SAVED_STEPS


def test_an_edit_to_a_creator_of_ones_own_is_refused(tmp_path):
    creator, path = tmp_path / "edited_between_jobs.py", tmp_path / "checkpoint.jsonl"
    creator.write_text("from scenario_creators.scuc import scenario_creator\n")
    Checkpoint(path, study_of(creator=str(creator))).open()
    creator.write_text("from scenario_creators.expected import scenario_creator\n")
    with pytest.raises(InputError, match="in the creator's code, so"):
        Checkpoint(path, study_of(creator=str(creator))).open()


def test_a_case_made_in_python_equals_its_folder():
    assert fingerprint.digest(full_case()) == fingerprint.digest(read_case(STORED / "cases/full"))


def test_the_built_in_cases_are_those_that_the_release_studied():
    digests = [format1.digest(builtin_case(percent)) for percent in (2, 10, 20)]
    assert digests == ["89ed0bbf5313d0e5", "f8e59642c2bafa55", "9683260c7ee6aa30"]
