"""Tells the layouts of benchmark files apart."""

from dataclasses import replace

from drfjssp_pymoo.io.formats.benchmarks import lines
from drfjssp_pymoo.io.formats.benchmarks.dag import is_dag, read_dag
from drfjssp_pymoo.io.formats.benchmarks.job_lines import JOB_LINE_FORMATS, read_job_lines
from drfjssp_pymoo.io.formats.benchmarks.sdst import is_sdst, read_sdst
from drfjssp_pymoo.io.formats.benchmarks.taillard import is_taillard, read_taillard
from drfjssp_pymoo.io.log import InputLog
from drfjssp_pymoo.model.instance import Instance

TEXT_FORMATS = (*JOB_LINE_FORMATS, "fjsp-dag", "fjsp-sdst")


def read_benchmark(
    text: str, format: str | None, source: str, log: InputLog, choice: str = ""
) -> Instance:
    """Return the instance in a text; of several, the one whose name or number is `choice`."""
    block = lines.chosen(lines.blocks(text), choice, source)
    if format == "fjsp-dag" or (format is None and is_dag(block)):
        instance = read_dag(block, source, log)
    elif format in ("jsp", None) and is_taillard(block):
        instance = read_taillard(block, source, log)
    elif format == "fjsp-sdst" or (format is None and is_sdst(block)):
        instance = read_sdst(block, source, log)
    else:
        instance = read_job_lines(block, format, source, log)
    return replace(instance, name=block.name) if choice and block.name else instance
