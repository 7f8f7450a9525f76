"""The example notebook runs in a fresh kernel, and shows its tables and pictures."""

from pathlib import Path

import nbformat
from nbclient import NotebookClient

TOUR = Path(__file__).parents[1] / "docs" / "tour.ipynb"


def test_the_tour_runs(tmp_path):
    notebook = nbformat.read(TOUR, as_version=4)
    NotebookClient(notebook, timeout=None, resources={"metadata": {"path": tmp_path}}).execute()
    shown = {
        cell.source.splitlines()[-1]: {kind for out in cell.outputs for kind in out.get("data", ())}
        for cell in notebook.cells
        if cell.cell_type == "code"
    }
    assert "text/html" in shown["result"] & shown["front"]
    assert "image/png" in shown["plot_gantt(result.schedule)"] & shown["plt.show()"]
