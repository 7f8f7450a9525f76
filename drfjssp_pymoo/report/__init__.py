"""Pictures, pages and files of a result or a front.

Start at `folder.save`, which writes them all. `findings` and `tables` work out what a planner asks
of a schedule, and `wording` spells it. `page`, `gantt`, `workbook` and `record` then write
report.html, gantt.png, schedule.xlsx and result.json. The drawing libraries load only when needed.
"""

from typing import TYPE_CHECKING

from drfjssp_pymoo.model.schedule import Schedule
from drfjssp_pymoo.report.folder import save

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["plot_gantt", "save"]


def plot_gantt(schedule: Schedule) -> "Figure":
    """Return a Gantt chart: machines above, workers' interventions below, one colour a job.

    The matplotlib figure belongs to no window; call its `savefig` to keep it. A notebook shows it.
    """
    from drfjssp_pymoo.report.gantt import GanttChart

    return GanttChart(schedule).figure
