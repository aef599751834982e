"""Splits a heading into words, even where a publisher has run them together."""

import re
from functools import lru_cache

_LONGEST_COMPOUND = 40
_CAMEL_CASE = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|(?<=[A-Za-z]{4})(?=\d)")


def known_words(token: str, vocabulary: frozenset[str]) -> list[str]:
    """`TOTALDEMAND` as total and demand. A part that is not in `vocabulary` keeps its own spelling."""
    if whole := compound(token.casefold(), vocabulary):
        return list(whole)
    parts = _CAMEL_CASE.split(token)
    words = [word for part in parts for word in compound(part.casefold(), vocabulary) or (part,)]
    return words if vocabulary.intersection(words) else [token]


@lru_cache(maxsize=10_000)
def compound(text: str, vocabulary: frozenset[str]) -> tuple[str, ...]:
    """The words of `vocabulary` that spell `text`, or nothing if none do."""
    if text in vocabulary:
        return (text,)
    if len(text) <= _LONGEST_COMPOUND:
        for length in range(len(text) - 1, 1, -1):
            if text[:length] in vocabulary and (rest := compound(text[length:], vocabulary)):
                return (text[:length], *rest)
    return ()


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())
