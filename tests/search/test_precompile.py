"""What another process compiles is of use only if a search calls it with the same types."""

import subprocess
import sys

import numba

from drfjssp_pymoo import DRFJSSP, generate

TYPES_IN_THE_OTHER_PROCESS = """
import numba
from drfjssp_pymoo.search import precompile

print(*numba.typeof(precompile._example(is_basic=True).shop).types)
"""


def test_the_other_process_compiles_for_a_problems_types():
    theirs = subprocess.check_output([sys.executable, "-c", TYPES_IN_THE_OTHER_PROCESS], text=True)
    ours = numba.typeof(DRFJSSP(generate(5), waits=True).shop).types
    assert theirs.strip() == " ".join(map(str, ours))
