"""Pictures, pages and files of a result or a front.

Start at `folder.save`, which writes them all. `findings` works out what a planner asks of a
schedule, and `so_far` what has really happened. `headlines`, `tables` and `tasks` say it, in the
words of `wording`; `layout` says what a Gantt chart shows. `page`, `gantt`, `workbook`, `calendars`
and `record` then write report.html, gantt.png, schedule.xlsx, the .ics files and result.json. The
drawing libraries load only when they are needed.
"""

from typing import TYPE_CHECKING

from drfjssp_pymoo.model.schedule import Schedule
from drfjssp_pymoo.report.folder import save

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["plot_gantt", "save"]


def plot_gantt(schedule: Schedule) -> "Figure":
    """Return a Gantt chart: machines above, workers' interventions below.

    Colours tell jobs apart or, where there are batches, products. In a plan of several days, the
    nights and weekends are folded into thin strips; the x values are still the instance's times.
    The matplotlib figure belongs to no window; call its `savefig` to keep it. A notebook shows it.
    """
    from drfjssp_pymoo.report.gantt import GanttChart

    return GanttChart(schedule).figure
