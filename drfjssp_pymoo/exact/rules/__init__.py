"""The rules beyond the basic model, for CP-SAT. Start reading at `partners`, the simplest.

To add a rule, write a function that adds its constraints to a `Formulation`, and list it in
`_RULES`. Give every new variable its hinted value. A constraint that can leave an instance without
a schedule goes through `Formulation.require`, and gets a sentence in `conflict`.
"""

from collections.abc import Callable

from drfjssp_pymoo.exact.formulation import Formulation
from drfjssp_pymoo.exact.rules.batches import add_batches, add_same_batch
from drfjssp_pymoo.exact.rules.changeovers import add_changeovers
from drfjssp_pymoo.exact.rules.partners import add_other_worker, add_same_machine, add_same_worker
from drfjssp_pymoo.exact.rules.pauses import add_pauses
from drfjssp_pymoo.exact.rules.timing import add_deadlines, add_max_lags
from drfjssp_pymoo.model.features import BASIC, Feature

_RULES: dict[Feature, Callable[[Formulation], None]] = {
    Feature.MAX_GAP: add_max_lags,
    Feature.DEADLINES: add_deadlines,
    Feature.SAME_WORKER: add_same_worker,
    Feature.OTHER_WORKER: add_other_worker,
    Feature.SAME_MACHINE: add_same_machine,
    Feature.BATCHES: add_batches,
    Feature.SAME_BATCH: add_same_batch,
    Feature.PAUSES: add_pauses,
    Feature.CHANGEOVERS: add_changeovers,
}
_IN_THE_ARCS = {Feature.BRANCHES, Feature.JOB_ORDER, Feature.MIN_GAP, Feature.OUT_OF_ORDER}
_IN_THE_VARIABLES = {Feature.HANDOVER, Feature.NO_MACHINE, Feature.HELPERS}
_IN_THE_RESOURCES = {Feature.CAPACITY, Feature.MACHINE_SHIFTS, Feature.TOOLS}

SUPPORTED = BASIC.union(_RULES, _IN_THE_ARCS, _IN_THE_VARIABLES, _IN_THE_RESOURCES)


def add_rules(formulation: Formulation) -> None:
    """Add the rules that the instance uses. Some use resources, so those are added afterwards."""
    for feature, add in _RULES.items():
        if feature in formulation.ticked.features:
            add(formulation)
