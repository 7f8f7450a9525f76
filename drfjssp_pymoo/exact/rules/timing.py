"""The maximum lags of arcs, and deadlines."""

from drfjssp_pymoo.exact.formulation import Formulation
from drfjssp_pymoo.exact.integer_model import Linear
from drfjssp_pymoo.model.features import Feature
from drfjssp_pymoo.model.ticked import Arc


def add_max_lags(formulation: Formulation) -> None:
    for arc in formulation.ticked.arcs:
        later = formulation.operations[arc.after]
        if arc.max_lag is not None and not formulation.is_settled(arc):
            in_time = later.run.start <= _origin(formulation, arc) + arc.max_lag
            formulation.require(Feature.MAX_GAP, (arc.after,), in_time)


def _origin(formulation: Formulation, arc: Arc) -> Linear:
    times = [arc.release, *(formulation.operations[number].run.end for number in arc.before)]
    if len(arc.before) == 1 and not arc.release:
        return times[1]
    if all(isinstance(time, int) for time in times):
        return max(times)
    origin = formulation.maximum(times)
    formulation.model.add_max_equality(origin, times)  # the solver would gain by raising it
    return origin


def add_deadlines(formulation: Formulation) -> None:
    for number, job in enumerate(formulation.ticked.jobs):
        subject = (formulation.jobs[number][0].number,)
        for end in () if job.deadline is None else formulation.last_ends(number):
            if not isinstance(end, int):
                formulation.require(Feature.DEADLINES, subject, end <= job.deadline)
