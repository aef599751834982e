"""What the tests of the JSON formats share."""

import copy
import json

from sppy_isone import Settings, read_case, write_case
from sppy_isone.commitment.commit import commit_stochastic
from sppy_isone.importers.formats import read_foreign


def imported(folder, content, **options):
    (folder / "day.json").write_text(json.dumps(content))
    return read_foreign(folder / "day.json", **options)


def optimum(case, method="lshaped", gap=1e-7):
    return commit_stochastic(case, Settings(method=method, gap=gap)).objective


def saved(case, folder):
    """The case as `run` gets it, from its files."""
    write_case(case, folder / "case")
    return read_case(folder / "case")


def odd_names(rng, names):
    """A new name for each. Some differ only by spaces or letter case, or look like numbers or comments."""
    return dict(zip(names, rng.sample(ODD_NAMES, len(names)), strict=True))


def changed(content, changes):
    """A copy with new values at paths such as "elements/generator/G/p_max"."""
    content = copy.deepcopy(content)
    for path, value in changes.items():
        *parents, key = path if isinstance(path, tuple) else path.split("/")
        place = content
        for parent in parents:
            place = place.setdefault(parent, {}) if isinstance(place, dict) else place[parent]
        place[key] = value
    return content


def paths_in(content):
    """The path to every value, at any depth."""
    children = (
        content.items()
        if isinstance(content, dict)
        else enumerate(content)
        if isinstance(content, list)
        else ()
    )
    for key, child in children:
        yield (key,)
        yield from ((key, *rest) for rest in paths_in(child))


ODD_NAMES = (
    *("port", "port ", " port", "Port", "port (zone)", "a\tb", "a b", "a;b", 'a,"b"', "two\nlines"),
    *("1", "01", "1.0", "#1", "=A1", "gas", "Zürich 北", "x" * 201, "x" * 202),
)  # fmt: skip
WRONG_VALUES = (None, "x", [], {}, [[]], [1, None], {"a": 1}, True, 0, -1, 0.5, 1e300, float("nan"))
