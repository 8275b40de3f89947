"""Logarithmic axes labelled in plain text, which draws several times faster than maths."""

import math

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogFormatter, NullLocator

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def power_of_ten(value: float) -> str:
    """Write 0.01 to 100 in full, and any other power of ten with a raised exponent."""
    power = round(math.log10(value))
    return f"{value:g}" if abs(power) <= 2 else "10" + str(power).translate(_RAISED)


def plain_powers(figure: Figure) -> Figure:
    """Relabel every logarithmic axis that has its default ticks. Each must span several decades."""
    for ax in figure.axes:
        for axis in (ax.xaxis, ax.yaxis):
            if isinstance(axis.get_major_formatter(), LogFormatter):
                axis.set_major_formatter(FuncFormatter(lambda value, _: power_of_ten(value)))
                axis.set_minor_locator(NullLocator())
    return figure
