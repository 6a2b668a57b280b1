"""The report of a kernel's views."""

from functools import partial

from matplotlib.axes import Axes

from windchain._core.arrays import FloatTable
from windchain.measures.kernel_views import KernelViews
from windchain.reports.page import Chart, Page, Section


def kernel_page(views: KernelViews) -> Page:
    """Where each state leads, and how long it lasts."""

    def shade(values: FloatTable, across: str, axes: Axes) -> None:
        image = axes.imshow(values, cmap="Blues", vmin=0, vmax=1, origin="lower", aspect="auto")
        axes.figure.colorbar(image, ax=axes, label="Probability")
        axes.set(xlabel=across, ylabel="State")
        axes.locator_params(integer=True)
        axes.grid(visible=False)

    charts = [
        Chart(
            "The next state", "The embedded chain, p.", partial(shade, views.embedded, "Next state")
        ),
        Chart(
            "Over within so many steps",
            "The waiting time, H.",
            partial(shade, views.waiting, "Steps"),
        ),
    ]
    return Page(title="Kernel", sections=[Section("Sojourns", charts)])
