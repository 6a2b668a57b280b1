"""The figures of each kind of result."""

from functools import singledispatch

from matplotlib.figure import Figure

from windchain.results import Result


@singledispatch
def main_figure(result: Result) -> Figure:
    """The one figure that says most about `result`: by default, its table's columns as lines."""
    figure = Figure(layout="constrained")
    result.to_frame().plot(ax=figure.subplots())
    return figure
