"""The L-shaped method's steps on one rank, for tests that take them one at a time."""

from sppy_isone.commitment.shortcuts import DayShortcuts
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.twostage.incumbent import Incumbent
from sppy_isone.twostage.lshaped.search import Search, open_pool


def search_of(matrices):
    return Search(*open_pool(matrices, Ranks()), Incumbent(matrices), DayShortcuts)
