"""Pickles that hold public fields only, and that outlive the release that wrote them."""

from dataclasses import MISSING, fields
from typing import Any, TypeVar

Class = TypeVar("Class", bound=type)


def pickled_by_field(cls: Class) -> Class:
    """Make a dataclass pickle its fields by name, without its caches.

    On loading, a field that the pickle lacks takes its default. The first release pickled classes
    with slots as a list of values, so new fields must follow the old ones.
    """
    cls.__getstate__ = _state  # type: ignore[method-assign, assignment]
    cls.__setstate__ = _restore  # type: ignore[attr-defined]
    return cls


def _state(self: Any) -> dict[str, object]:
    return {field.name: getattr(self, field.name) for field in fields(self)}


def _restore(self: Any, state: dict[str, object] | list[object]) -> None:
    own = fields(self)
    if not isinstance(state, dict):
        state = {field.name: value for field, value in zip(own, state, strict=False)}
    for field in own:
        value = (
            state[field.name] if field.default is MISSING else state.get(field.name, field.default)
        )
        object.__setattr__(self, field.name, value)
