"""Keys that take one value or a list of them."""

from typing import Any


def as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def tables_as_list(value: Any) -> Any:
    return [value] if isinstance(value, dict) else value
