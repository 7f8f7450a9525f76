"""How the field of a rule is declared. The declarations are in `Operation` and `Job`.

From one declaration follow the field's validation, its feature, its value in ticks, its column in
the lab tables, its help in the template, its comparison after writing, and its row in the manual.
"""

import dataclasses
from collections.abc import Collection, Mapping
from enum import StrEnum
from functools import cache
from operator import attrgetter, countOf
from typing import Any

from drfjssp_pymoo.errors import number, whole_number
from drfjssp_pymoo.model import fields, sums
from drfjssp_pymoo.model.features import Feature
from drfjssp_pymoo.model.limits import MAX_BATCH, MAX_RATE
from drfjssp_pymoo.model.pickling import Class
from drfjssp_pymoo.model.precedence import references


class Kind(StrEnum):
    """What a field holds. The value tells a planner how to write it in a cell."""

    FLAG = "yes or no"
    FAMILY = "a name"
    BATCH_SIZE = "a whole number"
    RATE = "a number"
    DURATION = "a duration"
    MOMENT = "hours from the start, or a date and time"
    OPERATIONS = "operations of its job, with | between them"
    JOBS = "jobs, with | between them"
    TOOLS = "tools, as in Column + 2 x Rack"
    ROLES = "who is eligible for each, as in A|B + 2 x C|D|E"


TIMES = (Kind.DURATION, Kind.MOMENT)


@dataclasses.dataclass(frozen=True)
class Rule:
    """The declaration of one field.

    Attributes:
        feature: An instance uses this feature if the field differs from its default anywhere.
        shared_by_batch: It describes the run, so operations that may share one must agree in it.
        is_upper_limit: Such a time rounds down to a tick, and as a moment may lie before time 0.
        plural: What messages call its values, if not by the field's name.
    """

    kind: Kind
    default: Any
    feature: Feature | None = None
    shared_by_batch: bool = False
    is_upper_limit: bool = False
    plural: str = ""
    meaning: str = ""

    def field(self, meaning: str) -> Any:
        """Return the dataclass field. A spreadsheet shows up to 200 characters of `meaning`."""
        rule = dataclasses.replace(self, meaning=meaning)
        return dataclasses.field(default=self.default, metadata={"rule": rule})

    def checked(self, what: str, value: object) -> object:
        """Return a value in its canonical form, or raise an InputError that names `what`."""
        match self.kind:
            case Kind.FLAG:
                return fields.flag(what, value)
            case Kind.FAMILY:
                return fields.label_or_empty("family", value)
            case Kind.BATCH_SIZE:
                return whole_number(what, value, 1, MAX_BATCH)
            case Kind.RATE:
                return number(what, value, 0, MAX_RATE)
            case Kind.DURATION:
                return fields.time(what, value)
            case Kind.MOMENT:
                return fields.time(what, value, signed=self.is_upper_limit)
            case Kind.OPERATIONS:
                return references(value)
            case Kind.JOBS:
                return fields.labels("job", value)
            case Kind.TOOLS:
                return sums.tools(value)
            case Kind.ROLES:
                return sums.roles(value)


@cache
def rules_of(owner: type, *kinds: Kind) -> Mapping[str, Rule]:
    """Return the declarations of a class by the field's name: all, or those of some kinds."""
    declared = {own.name: own.metadata.get("rule") for own in dataclasses.fields(owner)}
    return {name: own for name, own in declared.items() if own and own.kind in (kinds or Kind)}


def documents_rules(owner: Class) -> Class:
    """Add each declared field to the attributes with which a class's docstring ends."""
    lines = (f"        {name}: {own.meaning}" for name, own in rules_of(owner).items())
    owner.__doc__ = "\n".join([(owner.__doc__ or "").rstrip(), *lines])
    return owner


def check_rules(owner: Any, prefix: str = "") -> None:
    """Validate the declared fields of an object that is being built. Errors start with `prefix`."""
    for name, own in rules_of(owner.__class__).items():
        if (value := getattr(owner, name)) is not own.default:
            object.__setattr__(owner, name, own.checked(prefix + name, value))


def features_of(owner: type, items: Collection[object]) -> set[Feature]:
    """Return the features that the declared fields of some operations or jobs use."""
    return {
        own.feature
        for name, own in rules_of(owner).items()
        if own.feature and countOf(map(attrgetter(name), items), own.default) < len(items)
    }
