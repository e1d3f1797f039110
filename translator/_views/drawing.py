"""The densities of a whole model, a panel a prior."""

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
_PANEL_INCHES = (3.0, 2.1)
_BLUE, _ORANGE, _RED = "#9ecae1", "#b34700", "#d62728"
_STYLE = {"font.size": 8, "svg.hashsalt": "dynare2yada", "text.parse_math": False}


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """So that a notebook shows it even if pyplot has never been imported."""
        content = BytesIO()
        self.savefig(content, format="png")
        return content.getvalue()


def whole_figure(priors: Sequence[Summary]) -> Figure:
    with style.context(["default", _STYLE]):
        return figure(priors, math.ceil(math.sqrt(len(priors))), len(priors))


def picture(priors: Sequence[Summary], suffix: str) -> bytes:
    content = BytesIO()
    # The default style, since a user's own may hand the names to TeX.
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of glyphs that the font lacks
        if suffix == ".pdf":
            with PdfPages(content, metadata=_METADATA[suffix]) as pages:
                for start in range(0, len(priors), _PER_PAGE):
                    page = priors[start : start + _PER_PAGE]
                    pages.savefig(figure(page, 3, min(len(priors), _PER_PAGE)))
        else:
            whole = whole_figure(priors)
            whole.savefig(content, format=suffix[1:], dpi=110, metadata=_METADATA[suffix])
    return content.getvalue()


def figure(priors: Sequence[Summary], columns: int, places: int) -> Figure:
    rows = math.ceil(places / columns)
    width, height = max(columns * _PANEL_INCHES[0], 5), rows * _PANEL_INCHES[1] + 0.4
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
    cut = prior.mass_cut or 0
    remark = f"  ({percent(cut)} cut)" if cut >= 0.001 else ""
    axes.set_title(printable(prior.label)[:40] + remark, fontsize=9)
    law = prior.yada_law
    if law is None:
        text = f"{prior.row.prior_type}: not drawn"
        axes.text(0.5, 0.5, text, ha="center", transform=axes.transAxes)
        axes.set(xticks=[], yticks=[])
        return
    laws = [law, *([prior.dynare_law] if prior.dynare_law else [])]
    low, high = _window(laws, prior.start)
    x = _points(laws, (low, high), prior.bounds)
    if prior.dynare_law:
        density = _density(prior.dynare_law, x)
        axes.plot(x, density, color=_BLUE, linewidth=4, label="Dynare")
        outside: Any = (x <= prior.bounds[0]) | (x >= prior.bounds[1])
        if cut > 1e-6:
            shade: dict[str, Any] = {
                "color": _RED,
                "alpha": 0.25,
                "linewidth": 0,
                "label": "cut by lb/ub",
            }
            axes.fill_between(x, density, where=outside, **shade)
    axes.plot(x, _density(law, x), color=_ORANGE, linewidth=1.2, label="YADA")
    if low <= prior.start <= high:
        axes.axvline(prior.start, color="black", linewidth=0.9, linestyle="--", label="start")
    else:
        far = (
            f"start {prior.start:.3g} \u2192"
            if prior.start > high
            else f"\u2190 start {prior.start:.3g}"
        )
        side = "right" if prior.start > high else "left"
        axes.text(
            0.97 if prior.start > high else 0.03, 0.88, far, ha=side, transform=axes.transAxes
        )
    if law.mode is not None:
        axes.axvline(law.mode, color="grey", linewidth=0.9, linestyle=":", label="mode")
    axes.set(xlim=(low, high), ylim=(0, 1.12 * max(_height(each, x) for each in laws)))
    axes.spines[["top", "right"]].set_visible(False)
    axes.locator_params(nbins=5)


def _window(laws: Sequence[Law], start: float) -> Interval:
    """The bulk of the mass. A heavy tail or a far start must not squeeze it against one edge."""
    lows, highs = [], []
    for law in laws:
        quartiles = law.interval(0.5)
        reach = 6 * (quartiles[1] - quartiles[0])
        low, high = overlap(law.interval(0.998), (quartiles[0] - reach, quartiles[1] + reach))
        lows.append(low)
        highs.append(high)
    low, high = min(lows), max(highs)
    if not 0 < high - low < 1e300:
        low, high = start - abs(start) / 2 - 1e-3, start + abs(start) / 2 + 1e-3
    if low - (high - low) <= start <= high + (high - low):
        low, high = min(low, start), max(high, start)
    margin = 0.05 * (high - low)
    return low - margin, high + margin


def _points(laws: Sequence[Law], window: Interval, bounds: Interval) -> Array:
    """An even grid, with a point on each side of every edge so that steps stay steep."""
    edges = np.array([*bounds, *(end for law in laws for end in law.support)])
    step = 1e-6 * (window[1] - window[0])
    x = np.concatenate([np.linspace(*window, 500), edges - step, edges + step])
    return np.sort(x[(x >= window[0]) & (x <= window[1])])


def _density(law: Law, x: Array) -> Array:
    return np.exp(np.minimum(law.logpdf(x), 600))


def _height(law: Law, x: Array) -> float:
    """The top of the density, but near a pole only as far as leaves the rest readable."""
    for pole in law.poles:
        x = x[np.abs(x - pole) > 0.02 * (x[-1] - x[0])]
    return float(np.nanmax(_density(law, x))) or 1.0
