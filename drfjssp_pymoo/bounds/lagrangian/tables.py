"""The subproblems as flat tables. A `first_x, end_x` pair is a range of rows."""

from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.kernels.tables import Floats, Ints, Records


class SubproblemRow(NamedTuple):
    """A job: a tree of operations, each after its predecessors, with the root last.

    The recursion counts time as a delay: how many periods after its `head` an operation starts.
    """

    first_node: int
    end_node: int
    max_delay: int  # enough to pass the last period, after which resources are free
    copies: float  # how many identical jobs it stands for


class NodeRow(NamedTuple):
    """An operation of a job."""

    head: int  # the first period in which it can start
    successor: int  # counted from the job's first node; -1 for the root
    slack: int  # the delay that it can have without delaying its successor
    first_variant: int
    end_variant: int


class VariantRow(NamedTuple):
    """A way to run an operation. Its ranges are of `SubproblemTables.parts`."""

    first_part: int  # the groups that it uses from its start
    first_last_part: int  # those that it uses from its last intervention, which may be put off
    end_part: int
    held: int  # the group that it uses for each period of that wait; -1 if it does not wait
    pause: int  # the periods from its start to its last intervention, without a wait
    overrun: int  # the periods by which it is longer than the shortest variant


class TermRow(NamedTuple):
    """Part of the cost of starting an option in period k.

    It is `factor` times the sum of the resource's multipliers before period k + `shift`.
    """

    resource: int
    shift: int
    factor: float


class SubproblemTables(NamedTuple):
    """To use a group is to take its cheapest option, such as one of the eligible machines.

    Attributes:
        capacity: Per resource and period, how much there is.
        first_cut: The resources from this one on are cuts.
        first_option, first_term: Where each group's options and each option's terms begin; one
            more entry ends the last. A group without options costs nothing.
        parts: Group numbers.
        end_cost: Per job and delay of its root, the job's own cost.
    """

    capacity: Floats
    first_cut: int
    first_option: Ints
    first_term: Ints
    terms: Records
    jobs: Records
    nodes: Records
    variants: Records
    parts: Ints
    end_cost: Floats


class DualWorkspace(NamedTuple):
    """Working memory. The first four have a column per period, the rest one per delay.

    A share is the probability of a choice under the soft minimum. On the way back through a
    job, shares become flows: how many of the job's copies make that choice.

    Attributes:
        totals: Per resource, the sum of its multipliers before each period, and of all.
        options: Per option, its cost, and then its share of its group.
        costs, users: Per group, its cost and how many use it.
        ready: Per node of one job, the cost of its predecessors; then how many start.
        picks: Per variant of one job, its cost by each delay; then its share of the node.
        starts, finishes: Per variant, the share of each delay of its start and of its last part.
    """

    totals: Floats
    options: Floats
    costs: Floats
    users: Floats
    ready: Floats
    picks: Floats
    starts: Floats
    finishes: Floats
    spare: Floats

    @classmethod
    def fitting(cls, tables: SubproblemTables) -> "DualWorkspace":
        n_resources, n_periods = tables.capacity.shape
        jobs, n_groups = tables.jobs, len(tables.first_option) - 1
        n_nodes = (jobs["end_node"] - jobs["first_node"]).max()
        n_variants = np.diff(tables.nodes["end_variant"][jobs["end_node"] - 1], prepend=0).max()
        return cls(
            totals=np.empty((n_resources, n_periods + 1)),
            options=np.empty((len(tables.first_term) - 1, n_periods)),
            costs=np.empty((n_groups, n_periods)),
            users=np.empty((n_groups, n_periods)),
            ready=np.empty((n_nodes, n_periods + 1)),
            picks=np.empty((n_variants, n_periods + 1)),
            starts=np.empty((n_variants, n_periods + 1)),
            finishes=np.empty((n_variants, n_periods + 1)),
            spare=np.empty((3, n_periods + 1)),
        )
