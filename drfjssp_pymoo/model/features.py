"""The features that an instance may use.

`Instance.features` says which it does use. Every search, bound and exact model lists those that
it supports, so one that is added here switches them off, or is refused by name, until they opt in.
"""

from enum import StrEnum


class Feature(StrEnum):
    """A rule, or a kind of data, that a method must know about. The value is shown to users."""

    WORKERS = "workers"
    WORKER_SHIFTS = "workers' shifts"
    DOWNTIME = "downtime"
    CAN_WAIT = "can_wait"
    FIXED = "fixed operations"
    BRANCHES = "branches (after)"
    JOB_ORDER = "after_jobs"
    MIN_GAP = "min_gap"
    MAX_GAP = "max_gap"
    BATCHES = "batches (max_batch)"
    CHANGEOVERS = "changeovers"
    HANDOVER = "handover"
    SAME_WORKER = "same_worker_as"
    OTHER_WORKER = "other_worker_than"
    SAME_MACHINE = "same_machine_as"
    SAME_BATCH = "same_batch_as"
    TOOLS = "tools"
    HELPERS = "helpers"
    PAUSES = "can_pause"
    NO_MACHINE = "operations without a machine"
    CAPACITY = "capacity"
    MACHINE_SHIFTS = "machines' shifts"
    DEADLINES = "deadline"
    OUT_OF_ORDER = "operations that are fixed, or have begun, ahead of their predecessors"


Features = frozenset[Feature]

BASIC: Features = frozenset(
    {Feature.WORKERS, Feature.WORKER_SHIFTS, Feature.DOWNTIME, Feature.CAN_WAIT, Feature.FIXED}
)
"""What a basic instance may use: the paper's model, with calendars and fixed work."""

ONLY_FORBIDDING: Features = frozenset(
    {Feature.MAX_GAP, Feature.DEADLINES, Feature.SAME_WORKER, Feature.OTHER_WORKER}
    | {Feature.SAME_MACHINE, Feature.SAME_BATCH}
)
"""Rules that change no time and no value. A search may ignore them if its results are checked."""


def listed_features(features: Features) -> str:
    """Name features for a message, in the order of their declaration."""
    return ", ".join(feature for feature in Feature if feature in features)
