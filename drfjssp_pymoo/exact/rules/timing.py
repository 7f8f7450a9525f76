"""Order between jobs, most gaps and deadlines."""

from drfjssp_pymoo.exact.formulation import Formulation
from drfjssp_pymoo.exact.integer_model import Linear
from drfjssp_pymoo.model.features import Feature


def add_job_order(formulation: Formulation) -> None:
    """The operations without a predecessor wait for the jobs that theirs comes after."""
    for job, operations in zip(formulation.ticked.jobs, formulation.jobs, strict=True):
        ends = [end for other in job.after_jobs for end in formulation.last_ends(other)]
        for variables, predecessors in zip(operations, job.predecessors, strict=True):
            for end in () if predecessors else ends:
                follows = variables.run.start >= end + variables.operation.min_gap
                if not variables.operation.fixed:
                    formulation.model.add(follows)
                elif not isinstance(end, int):
                    formulation.require(Feature.JOB_ORDER, (variables.number,), follows)


def add_max_gaps(formulation: Formulation) -> None:
    """An operation starts soon enough after each predecessor, or else after its job is ready."""
    for variables in formulation.operations:
        number, max_gap = variables.number, variables.operation.max_gap
        if max_gap is None:
            continue
        ends = [formulation.operations[p].run.end for p in formulation.ticked.predecessors[number]]
        for end in ends or [_ready(formulation, formulation.job_of[number])]:
            if not (variables.operation.fixed and isinstance(end, int)):
                formulation.require(
                    Feature.MAX_GAP, (number,), variables.run.start <= end + max_gap
                )


def _ready(formulation: Formulation, number: int) -> Linear:
    """The latest of a job's release and the completion times of the jobs that it comes after."""
    job = formulation.ticked.jobs[number]
    times = [
        job.release,
        *(end for other in job.after_jobs for end in formulation.last_ends(other)),
    ]
    if all(isinstance(time, int) for time in times):
        return max(times)
    ready = formulation.maximum(times)
    formulation.model.add_max_equality(ready, times)  # the solver would gain by raising it
    return ready


def add_deadlines(formulation: Formulation) -> None:
    for number, job in enumerate(formulation.ticked.jobs):
        subject = (formulation.jobs[number][0].number,)
        for end in () if job.deadline is None else formulation.last_ends(number):
            if not isinstance(end, int):
                formulation.require(Feature.DEADLINES, subject, end <= job.deadline)
