from itertools import pairwise

import pytest
from matplotlib.colors import rgb_to_hsv, to_hex, to_rgb
from matplotlib.text import Text

from drfjssp_pymoo import Assignment, Instance, Job, Operation, Schedule, generate, report
from drfjssp_pymoo.report import canvas, colours
from drfjssp_pymoo.report.front_plot import plot_front
from tests.report import plans


def bars(axes, colour):
    """The (lane, start, end) of each rectangle of this colour."""
    return [
        (round(box.y0 + box.height / 2), box.x0, box.x1)
        for collection in axes.collections
        for index, path in enumerate(collection.get_paths())
        for fills, box in [(collection.get_facecolor(), path.get_extents())]
        if len(fills) and to_hex(fills[index % len(fills)]) == colour
    ]


def drawn_texts(figure):
    assert canvas.png(figure).startswith(b"\x89PNG")
    return [text for text in figure.findobj(Text) if text.get_text() and text.get_visible()]


def test_a_job_has_one_colour_on_machines_above_and_workers_below():
    figure = report.plot_gantt(plans.lab().schedule)
    legend = figure.legends[0]
    colour = {
        text.get_text(): to_hex(handle.get_facecolor())
        for text, handle in zip(legend.get_texts(), legend.legend_handles, strict=True)
        if hasattr(handle, "get_facecolor")
    }
    machines, workers = figure.axes
    assert bars(machines, colour["A"]) == [(0, 8, 9), (1, 9, 32.5)]
    assert bars(workers, colour["A"]) == [(0, 8, 9), (0, 9, 10), (0, 32, 32.5)]
    assert bars(machines, colour["downtime"]) == [(2, 20, 24)]
    assert bars(workers, colour["off shift"]) == [(0, 0, 8), (0, 16, 32)]


def test_a_batch_is_one_named_bar_and_a_changeover_has_its_own_mark():
    figure = report.plot_gantt(plans.campaign().schedule)
    machines, workers = figure.axes
    assert "Lot 1, Lot 2 (1)" in [text.get_text() for text in machines.texts]
    assert bars(machines, colours.CHANGEOVER) == [(0, 14, 15)]
    assert bars(workers, colours.CHANGEOVER) == [(1, 14, 15)]
    assert {"08:00\nTue 2026-03-03", "Tablets"} <= {text.get_text() for text in drawn_texts(figure)}


def test_a_folded_axis_tells_the_time_within_a_day():
    axes = report.plot_gantt(plans.campaign().schedule).axes[-1]
    ticks = dict(zip(axes.get_xticks(minor=True), axes.get_xticklabels(minor=True), strict=True))
    assert {time // 24 for time in ticks} == {0, 1, 2}
    assert all(label.get_text() == f"{time % 24:02.0f}:00" for time, label in ticks.items())
    assert not any(20 < time < 32 for time in ticks)


def test_ticks_stay_on_round_clock_times_across_summer_time():
    axes = report.plot_gantt(plans.across_summer_time().schedule).axes[-1]
    ticks = dict(zip(axes.get_xticks(), axes.get_xticklabels(), strict=True))
    assert ticks[23].get_text() == "12:00\nSun 2027-03-28"


def test_a_notebook_finds_the_picture_without_pyplot():
    assert report.plot_gantt(plans.lab().schedule)._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize("count", [8, 70])
def test_jobs_keep_their_colours_when_another_is_cancelled(count):
    names = [f"Lot {number}" for number in range(95, 95 + count)]
    before, after = colours.job_colours(names), colours.job_colours(names[1:])
    assert after.items() < before.items()


def test_a_few_jobs_differ_in_hue_whatever_their_names():
    names = ["7", "007", "07", "28", "41", "62"]  # 21, 34 and 55 golden turns are nearly whole ones
    hues = sorted(rgb_to_hsv(to_rgb(c))[0] for c in colours.job_colours(names).values())
    assert min(b - a for a, b in pairwise([*hues, hues[0] + 1])) > 0.06


def test_a_large_shop_gives_a_picture_of_bounded_size():
    shop = generate(1000, machines=500, workers=500, job_types=100, flexibility=0.01)
    figure = report.plot_gantt(plans.one_after_another(shop))
    assert figure.get_figheight() < 20
    assert len(drawn_texts(figure)) < 200


def test_a_plan_of_no_length_and_no_workers_is_drawn():
    instance = Instance([Job("A", [Operation(0, "M")])])
    figure = report.plot_gantt(Schedule(instance, [Assignment("A", 1, "M", None, 0, 0)]))
    assert len(figure.axes) == 1
    assert "M" in [text.get_text() for text in drawn_texts(figure)]


@pytest.fixture(scope="module")
def labelled_texts():
    return drawn_texts(report.plot_gantt(plans.labelled(*plans.LABELS).schedule))


@pytest.mark.parametrize("label", plans.LABELS)
def test_a_label_is_drawn_as_typed(labelled_texts, label):
    texts = [text for text in labelled_texts if text.get_text() in (label, f"{label} (1)")]
    assert len(texts) == 5  # two lanes, two bars and the legend
    assert not any(text.get_parse_math() for text in texts)


def test_a_front_has_a_panel_for_each_pair_of_objectives_named_as_typed():
    figure = plot_front(plans.front(3, ["makespan", "energy", r"$\frac$"]))
    assert len(figure.axes) == 3
    assert {"Makespan (h)", r"$\frac$"} <= {text.get_text() for text in drawn_texts(figure)}
