import gc
from dataclasses import replace

import pytest

from sppy_isone import Case


def pytest_collection_finish(session):
    """Models make many objects, and each full collection would walk every imported library again."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture
def reserve_held_in_real_time(monkeypatch):
    """Puts back a fault of the releases, so that all else in their stored studies can be compared."""
    in_real_time = Case.in_real_time
    monkeypatch.setattr(
        Case,
        "in_real_time",
        lambda case: replace(in_real_time(case), spinning_reserve_mw=case.spinning_reserve_mw),
    )


@pytest.fixture
def blank_pictures(monkeypatch):
    """Figures are still made, but not rendered, which takes most of a small command's time."""
    from sppy_isone.report import canvas, page

    for module in (canvas, page):
        monkeypatch.setattr(module, "image_of", lambda *_: b"picture")
