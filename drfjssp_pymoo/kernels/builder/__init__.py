"""The schedule builder for wide instances: those that use a rule beyond `features.PLAIN`.

It is a serial schedule generation scheme that can also take runs out again, so one piece of code
serves decoding, encoding and the ruin-and-recreate search. On a plain instance it gives the same
schedules as `kernels.decoder`, which is its special case, kept for speed.

Start reading at `build`, the loop. For each run it asks `readiness` when the run may start,
and `choice` where it goes, which tries `fit` for each pair that `people` allows. Then `booking`
records it. `rules` and `state` declare the tables, and `packing` fills them. `coder` is the way in
from Python: `decoder` turns chromosomes into wishes, and `wishes` does so for placements.
"""
