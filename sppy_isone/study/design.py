"""What a study does, and the definition file that can state it."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from sppy_isone.errors import InputError
from sppy_isone.notices import quoted, suggestion
from sppy_isone.tables.decoding import FilePath, read_toml
from sppy_isone.twostage.settings import FASTEST_METHOD

PAPER_RESERVES_MW = tuple(range(0, 5001, 500))
PAPER_GAP = 0.001


def _not_a_flag(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("it must be a number")
    return value


def _as_list(value: object) -> object:
    return [value] if isinstance(value, str | int | float) else value


_Item = TypeVar("_Item")
_Integer = Annotated[int, BeforeValidator(_not_a_flag)]
_Number = Annotated[float, BeforeValidator(_not_a_flag)]
_Share = Annotated[_Number, Field(ge=0, le=1)]
_List = Annotated[tuple[_Item, ...], BeforeValidator(_as_list)]
_Sorted = Annotated[_List[_Item], AfterValidator(lambda values: tuple(sorted(set(values))))]


class Design(BaseModel):
    """docs/study.md explains each field."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    reserves_mw: _Sorted[Annotated[_Integer, Field(ge=0, le=10**9)]] = PAPER_RESERVES_MW
    days: Annotated[_Integer, Field(ge=1)] | None = None
    look_ahead_h: Annotated[_Integer, Field(ge=0)] = 0
    cvar_level: Annotated[_Number, Field(gt=0, lt=1)] = 0.9
    frontier_weights: _Sorted[_Share] = ()
    hold_out: Literal["year", "unseen"] = "year"
    keep: _Sorted[Annotated[_Integer, Field(ge=1)]] = ()
    block_days: Annotated[_Integer, Field(ge=1)] = 6
    confidence: Annotated[_Number, Field(ge=0.5, lt=1)] = 0.95
    gap_batches: Annotated[_Integer, Field(ge=0, le=1000)] = 0
    gap_batch_size: Annotated[_Integer, Field(ge=1, le=10**6)] = 30
    seed: Annotated[_Integer, Field(ge=0)] = 0


class StudyDefinition(Design):
    """A file such as those in runs/: a design, its cases, and how to solve them."""

    format: Literal[1] = 1
    title: str = "Stochastic against deterministic unit commitment"
    cases: _List[str] = ()
    builtin_percent: _Sorted[Annotated[_Number, Field(ge=0, le=100)]] = ()
    pools: _List[str] = ()
    method: Literal["ph", "ef", "lshaped"] | None = None
    gap: Annotated[_Number, Field(ge=0, lt=1)] = PAPER_GAP
    time_limit_s: Annotated[_Number, Field(gt=0)] | None = None
    cvar_weight: _Share | None = None

    @property
    def chosen_method(self) -> str:
        return self.method or FASTEST_METHOD

    def design_values(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in Design.model_fields}


def make_design(values: Mapping[str, object]) -> Design:
    try:
        return Design.model_validate(values)
    except ValidationError as error:
        raise InputError(_explained(error)) from None


def read_definition(path: FilePath) -> StudyDefinition:
    try:
        definition = StudyDefinition.model_validate(read_toml(path))
    except ValidationError as error:
        raise InputError(f"{path}: {_explained(error)}") from None
    if definition.cases and definition.builtin_percent:
        raise InputError(f"{path}: give the key cases or the key builtin_percent, not both")
    return definition


def _explained(error: ValidationError) -> str:
    problem = error.errors()[0]
    key = str(problem["loc"][0])
    if problem["type"] == "extra_forbidden":
        hint = suggestion(key, StudyDefinition.model_fields) or "; docs/study.md lists them"
        return f"{quoted(key)} is not a key of a study{hint}"
    cause = problem["msg"].removeprefix("Value error, ").replace("Input should", "it must")
    return f"{key} cannot be {quoted(problem['input'])}: {cause.replace('valid tuple', 'list')}"
