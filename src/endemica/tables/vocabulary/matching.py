"""How a heading is matched with a set of known words."""

from endemica.tables.names import fold, words_of


def word_set(words: str) -> frozenset[str]:
    return frozenset(words.split())


def has(name: str, words: frozenset[str]) -> bool:
    """Whether a name is one of these words, or holds one."""
    return fold(name) in words or not words.isdisjoint(words_of(name))
