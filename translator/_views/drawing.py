"""Drawing the densities of a whole model, with one panel for each prior."""

import math
import warnings
from collections.abc import Sequence
from io import BytesIO
from typing import Any

import numpy as np
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from translator._base.diagnostics import percent
from translator._distributions.law import Array, Interval, Law, overlap
from translator._views.escaping import printable
from translator._views.summaries import Summary

# Without a date, the same priors give the same file.
_METADATA: dict[str, dict[str, Any]] = {
    ".png": {},
    ".svg": {"Date": None},
    ".pdf": {"CreationDate": None},
}
_PER_PAGE = 12
_COLUMNS_PER_PAGE = 3
_PANEL_WIDTH, _PANEL_HEIGHT = 3.0, 2.1  # inches
_BLUE, _ORANGE, _RED = "#9ecae1", "#b34700", "#d62728"
_STYLE = {"font.size": 8, "svg.hashsalt": "dynare2yada", "text.parse_math": False}


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """Render as PNG, so that a notebook shows the figure even if pyplot was never imported."""
        content = BytesIO()
        self.savefig(content, format="png")
        return content.getvalue()


def whole_figure(priors: Sequence[Summary]) -> Figure:
    """All the priors in one figure, which is about square."""
    with style.context(["default", _STYLE]):
        columns = math.ceil(math.sqrt(len(priors)))
        return grid_figure(priors, columns, panel_count=len(priors))


def picture(priors: Sequence[Summary], suffix: str) -> bytes:
    """The content of a picture file. Only a PDF has pages."""
    content = BytesIO()
    # The default style, since a user's own may hand the names to TeX.
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of glyphs that the font lacks
        if suffix == ".pdf":
            panel_count = min(len(priors), _PER_PAGE)  # so that all pages have one size
            with PdfPages(content, metadata=_METADATA[suffix]) as pages:
                for start in range(0, len(priors), _PER_PAGE):
                    page = priors[start : start + _PER_PAGE]
                    pages.savefig(grid_figure(page, _COLUMNS_PER_PAGE, panel_count))
        else:
            whole = whole_figure(priors)
            whole.savefig(content, format=suffix[1:], dpi=110, metadata=_METADATA[suffix])
    return content.getvalue()


def grid_figure(priors: Sequence[Summary], columns: int, panel_count: int) -> Figure:
    """A figure with room for `panel_count` panels, and one legend for them all."""
    rows = math.ceil(panel_count / columns)
    width = max(columns * _PANEL_WIDTH, 5)  # the legend needs that much
    height = rows * _PANEL_HEIGHT + 0.4
    result = _Figure(figsize=(width, height))
    # Margins in inches: matplotlib's automatic layout takes longer than all the drawing.
    margins = {"left": 0.5 / width, "right": 1 - 0.2 / width, "bottom": 0.35 / height}
    grid = result.add_gridspec(rows, columns, top=1 - 0.7 / height, hspace=0.45, **margins)
    legend: dict[str, Any] = {}
    for index, prior in enumerate(priors):
        axes = result.add_subplot(grid[index])
        _draw(axes, prior)
        handles, labels = axes.get_legend_handles_labels()
        legend.update(zip(labels, handles, strict=True))
    result.legend(legend.values(), legend, loc="upper center", ncols=5, frameon=False)
    return result


def _draw(axes: Axes, prior: Summary) -> None:
    axes.set_title(_title(prior), fontsize=9)
    law = prior.yada_law
    if law is None:
        text = f"{prior.row.prior_type}: not drawn"
        axes.text(0.5, 0.5, text, ha="center", transform=axes.transAxes)
        axes.set(xticks=[], yticks=[])
        return
    laws = [law]
    if prior.dynare_law:
        laws.append(prior.dynare_law)
    window = _window(laws, prior.start)
    x = _points(laws, window, prior.bounds)
    if prior.dynare_law:
        _draw_dynare_density(axes, prior, x, _density(prior.dynare_law, x))
    axes.plot(x, _density(law, x), color=_ORANGE, linewidth=1.2, label="YADA")
    _mark_start(axes, prior.start, window)
    if law.mode is not None:
        axes.axvline(law.mode, color="grey", linewidth=0.9, linestyle=":", label="mode")
    top = max(_height(drawn_law, x) for drawn_law in laws)
    axes.set(xlim=window, ylim=(0, 1.12 * top))
    axes.spines[["top", "right"]].set_visible(False)
    axes.locator_params(nbins=5)


def _title(prior: Summary) -> str:
    title = printable(prior.label)[:40]
    if prior.mass_cut is not None and prior.mass_cut >= 0.001:
        title += f"  ({percent(prior.mass_cut)} cut)"
    return title


def _draw_dynare_density(axes: Axes, prior: Summary, x: Array, density: Array) -> None:
    """Draw Dynare's density, and shade the mass that its bounds cut off.

    The line is wide, so that it shows behind YADA's where the two agree.
    """
    axes.plot(x, density, color=_BLUE, linewidth=4, label="Dynare")
    if prior.mass_cut is not None and prior.mass_cut > 1e-6:
        lb, ub = prior.bounds
        outside: Any = (x <= lb) | (x >= ub)
        axes.fill_between(
            x, density, where=outside, color=_RED, alpha=0.25, linewidth=0, label="cut by lb/ub"
        )


def _mark_start(axes: Axes, start: float, window: Interval) -> None:
    """Mark the initial value with a line, or with an arrow if it lies outside the window."""
    low, high = window
    if low <= start <= high:
        axes.axvline(start, color="black", linewidth=0.9, linestyle="--", label="start")
    elif start > high:
        axes.text(0.97, 0.88, f"start {start:.3g} \u2192", ha="right", transform=axes.transAxes)
    else:
        axes.text(0.03, 0.88, f"\u2190 start {start:.3g}", ha="left", transform=axes.transAxes)


def _bulk(law: Law) -> Interval:
    """Return an interval with nearly all of a law's mass.

    A heavy tail is left out, since it would squeeze the rest against one edge of the panel.
    """
    lower_quartile, upper_quartile = law.interval(0.5)
    reach = 6 * (upper_quartile - lower_quartile)
    return overlap(law.interval(0.998), (lower_quartile - reach, upper_quartile + reach))


def _window(laws: Sequence[Law], start: float) -> Interval:
    """The range that a panel shows: the bulk of each law, and the start unless it is far away."""
    bulks = [_bulk(law) for law in laws]
    low = min(low for low, _ in bulks)
    high = max(high for _, high in bulks)
    if not 0 < high - low < 1e300:  # too narrow or too wide to draw
        low, high = start - abs(start) / 2 - 1e-3, start + abs(start) / 2 + 1e-3
    width = high - low
    if low - width <= start <= high + width:
        low, high = min(low, start), max(high, start)
    margin = 0.05 * (high - low)
    return low - margin, high + margin


def _points(laws: Sequence[Law], window: Interval, bounds: Interval) -> Array:
    """An even grid, with a point on each side of every edge so that steps stay steep."""
    edges = np.array([*bounds, *(end for law in laws for end in law.support)])
    low, high = window
    step = 1e-6 * (high - low)
    x = np.concatenate([np.linspace(low, high, 500), edges - step, edges + step])
    return np.sort(x[(x >= low) & (x <= high)])


def _density(law: Law, x: Array) -> Array:
    return np.exp(np.minimum(law.logpdf(x), 600))  # near a pole it would overflow


def _height(law: Law, x: Array) -> float:
    """Return the highest density to show. Points near a pole are left out, to keep it readable."""
    for pole in law.poles:
        x = x[np.abs(x - pole) > 0.02 * (x[-1] - x[0])]
    height = float(np.nanmax(_density(law, x)))
    return 1.0 if height == 0 else height
