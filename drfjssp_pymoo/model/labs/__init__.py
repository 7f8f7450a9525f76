"""Random labs that use the rules of real ones, at any size.

Start at `generate_lab`. `site` has what all labs share: staff, machines and a week of arrivals.
`quality_control`, `biologics` and `other_shapes` draw the routes of the products.
"""

import random
from collections.abc import Callable, Mapping

from drfjssp_pymoo.errors import one_of, whole_number
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.labs import biologics, other_shapes, quality_control
from drfjssp_pymoo.model.labs.site import Site
from drfjssp_pymoo.model.limits import MAX_OPERATIONS

JOBS_PER_SCALE = 60
"""The jobs that keep a lab of scale 1 busy for a week."""

_MAX_SCALE = 100

SHAPES: Mapping[str, Callable[[Site], Instance]] = {
    "qc": quality_control.full,
    "reviews": quality_control.reviews,
    "campaigns": quality_control.campaigns,
    "microbiology": other_shapes.microbiology,
    "furnaces": other_shapes.furnaces,
    "workshop": other_shapes.workshop,
    "biologics": biologics.lab,
    "presses": other_shapes.presses,
}


def generate_lab(
    jobs: int = JOBS_PER_SCALE, *, shape: str = "qc", scale: int | None = None, seed: int = 0
) -> Instance:
    """Return a random lab with one week's arrivals. Times are hours from a Monday at 00:00.

    Args:
        shape: The kind of lab, which decides the rules in use.
            "qc": parallel tests, batches, changeovers, hold times, hand-over and reviews.
            "reviews": parallel tests, each reviewed at a desk by another person.
            "campaigns": tests in a row, with batches and changeovers.
            "microbiology": least and most gaps, shared incubators and some deadlines.
            "furnaces": batches across products, on a route that returns; no workers.
            "workshop": changeovers by pair, hand-over, pauses, machine shifts and assemblies.
            "biologics": cell plates, shared columns, witnessed weighings and hold times.
            "presses": dies and a crane, which take two people, and a return to the same press.
        scale: Multiplies the staff and the machines. By default it is 1 for every 60 jobs.
    """
    whole_number("jobs", jobs, 1, MAX_OPERATIONS)
    if scale is None:
        scale = min(max(1, round(jobs / JOBS_PER_SCALE)), _MAX_SCALE)
    whole_number("scale", scale, 1, _MAX_SCALE)
    build = SHAPES[one_of("shape of lab", shape, SHAPES)]
    rng = random.Random(whole_number("seed", seed))
    return build(Site(rng, f"{shape}_j{jobs}_x{scale}_s{seed}", jobs, scale))
