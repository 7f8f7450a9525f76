"""A child process that runs HiGHS on one integer program, and answers in lines of JSON.

HiGHS can go many seconds without looking for an interrupt, and OR-Tools loads a copy of its own.
In a separate process it can be ended at once and meets no other copy.
"""

import json
import math
import sys
from typing import Any

import highspy
import numpy as np

from drfjssp_pymoo.child_process import connect


def main() -> None:
    requests, answers = connect()
    program = requests.get()
    highs = _loaded(program)
    reported = -math.inf

    def report(**message: object) -> None:
        answers.write(json.dumps(message).encode() + b"\n")
        answers.flush()

    def report_solution(values: Any) -> None:
        whole = np.rint(values).astype(np.int64)
        # Within HiGHS's tolerances a big-M row may leak; in whole numbers it must not.
        rows = np.add.reduceat(program["factors"] * whole[program["columns"]], program["starts"])
        if np.all((program["row_low"] <= rows) & (rows <= program["row_high"])):
            report(solution=whole.tolist())

    def report_bound(bound: float) -> None:
        nonlocal reported
        if math.isfinite(bound) and bound > reported:
            reported = math.ceil(bound - 1e-6 * max(1, abs(bound)))
            report(bound=reported)

    highs.cbMipImprovingSolution += lambda event: report_solution(event.data_out.mip_solution)
    highs.cbMipInterrupt += lambda event: report_bound(event.data_out.mip_dual_bound)
    highs.run()
    status = highs.getModelStatus()
    if status == highspy.HighsModelStatus.kOptimal:
        report_solution(highs.getSolution().col_value)
        report(bound=round(highs.getInfo().objective_function_value))
    # Only a ceiling can leave no schedule, and then there is no hint.
    elif status != highspy.HighsModelStatus.kInfeasible or len(program["hint"]):
        sys.exit(f"it ended with the status {highs.modelStatusToString(status)}")
    report(finished=True)


def _loaded(program: dict[str, Any]) -> Any:
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in {"output_flag": False, "mip_rel_gap": 0.0, **program["options"]}.items():
        highs.setOptionValue(name, value)
    low, high, starts = program["low"], program["high"], program["starts"]
    everything = np.arange(len(low))
    highs.addVars(len(low), low, high)
    highs.changeColsIntegrality(len(low), everything, np.ones(len(low), dtype=np.uint8))
    highs.changeColsCost(len(low), everything, program["costs"])
    highs.changeObjectiveOffset(program["offset"])
    columns, factors = program["columns"], program["factors"]
    highs.addRows(
        len(starts), program["row_low"], program["row_high"], len(columns), starts, columns, factors
    )
    if len(program["hint"]):
        highs.setSolution(len(low), everything, program["hint"])
    return highs


if __name__ == "__main__":
    main()
