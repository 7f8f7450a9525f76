"""How messages spell times."""

from drfjssp_pymoo.model.instance import UNITS_PER_HOUR, Instance
from drfjssp_pymoo.model.limits import MAX_WEEKS
from drfjssp_pymoo.model.spans import time_text

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def length_text(instance: Instance, length: float) -> str:
    """Spell a length of time. Hours that would need many decimals become "1 h 40 min"."""
    seconds = round(abs(length) * 3600)
    if instance.unit != "h" or round(length, 2) == round(length, 6) or not seconds:
        return time_text(length)
    parts = zip((seconds // 3600, seconds // 60 % 60, seconds % 60), ("h", "min", "s"), strict=True)
    return "-" * (length < 0) + " ".join(f"{count} {unit}" for count, unit in parts if count)


def at(instance: Instance, time: float) -> str:
    """Spell a time as a day and a time of day or, where days mean nothing, as a number."""
    if not instance.has_weekdays or abs(time) > MAX_WEEKS * instance.week:
        return length_text(instance, time)
    if instance.start is not None:
        clock = instance.to_clock(time)
        return f"{WEEKDAYS[clock.weekday()]} {clock.isoformat(' ')[:19]}".removesuffix(":00")
    day, second = divmod(round(time * 3600 / UNITS_PER_HOUR[instance.unit]), 24 * 3600)
    time_of_day = f"{second // 3600:02}:{second // 60 % 60:02}:{second % 60:02}".removesuffix(":00")
    return f"{time_text(round(time, 2))} ({WEEKDAYS[day % 7]} {time_of_day})"
