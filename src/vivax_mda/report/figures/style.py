"""The look that all figures share, and how they are saved."""

import warnings
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
import xarray as xr
from matplotlib import font_manager, ft2font
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import NullFormatter

from vivax_mda.basics.compute.confidence import interval_names
from vivax_mda.basics.files import replacing
from vivax_mda.report.palette import COLOURS
from vivax_mda.study.wording.labels import share

MARKERS = "osD^vPX*"
ELIMINATION = "Probability of elimination"

mpl.rcParams.update(
    {
        "text.parse_math": False,  # a site may be called $x^$
        "font.size": 9,
        "axes.titlesize": 9.5,
        "axes.titlelocation": "left",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "grid.color": "#e8e8e8",
        "legend.frameon": False,
        "lines.linewidth": 1.4,
        "lines.markersize": 3.5,
        "pdf.fonttype": 42,
    }
)


def panels(
    rows: int, columns: int, size: tuple[float, float], **sharing: Any
) -> tuple[Figure, list[Axes]]:
    figure = Figure(size, layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)


def as_percent(axis: Any) -> None:
    axis.set_major_formatter(lambda value, _: share(value))


def as_logarithmic(axis: Any) -> None:
    """Matplotlib's own labels for such an axis need the maths parser, which is off."""
    axis.axes.set(**{f"{axis.axis_name}scale": "log"})
    axis.set_major_formatter(lambda value, _: f"{value:,.10g}")
    axis.set_minor_formatter(NullFormatter())


def probability_line(
    axes: Axes,
    x: Any,
    table: xr.Dataset,
    name: str,
    series: int,
    label: str = "",
    points: bool = True,
) -> None:
    """A probability with its 95% interval as a band."""
    colour, order = COLOURS[series % len(COLOURS)], np.argsort(np.asarray(x))
    value, lower, upper = (table[each].values[order] for each in interval_names(name))
    x, marker = np.asarray(x)[order], MARKERS[series % len(MARKERS)] if points else None
    axes.fill_between(x, lower, upper, color=colour, alpha=0.2, linewidth=0)
    axes.plot(x, value, color=colour, marker=marker, label=label)
    as_percent(axes.yaxis)


def mark_rounds(axes: Axes, times: Any) -> None:
    for time in np.asarray(times)[np.isfinite(times)]:
        axes.axvline(time, color="#999999", linewidth=0.7, zorder=1)


def save(figure: Figure, stem: Path, made_from: str) -> None:
    formats: dict[str, dict[str, Any]] = {
        "png": {"dpi": 200, "metadata": {"Source": made_from}, "pil_kwargs": {"compress_level": 3}},
        "pdf": {"metadata": {"CreationDate": None, "Subject": made_from}},
    }
    _add_fonts_for_other_scripts(figure)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.get_layout_engine().execute(figure)  # type: ignore[union-attr]
        figure.set_layout_engine(None)  # laying out once serves both formats
        for suffix, options in formats.items():
            with replacing(stem.with_name(f"{stem.name}.{suffix}")) as partial:
                figure.savefig(partial, format=suffix, **options)


def _add_fonts_for_other_scripts(figure: Figure) -> None:
    """Fall back on any installed font that has the letters which the usual one lacks."""
    texts = [text for text in figure.findobj(Text) if not text.get_text().isascii()]
    missing = {ord(letter) for text in texts for letter in text.get_text() if letter != "\n"}
    missing -= ft2font.FT2Font(font_manager.findfont("DejaVu Sans")).get_charmap().keys()
    families = ["DejaVu Sans"]
    for font in sorted(font_manager.fontManager.ttflist, key=lambda font: font.name):
        usable = font.weight == 400 and font.style == "normal" and "Last Resort" not in font.name
        if not (missing and usable and Path(font.fname).exists()):
            continue
        if found := missing & ft2font.FT2Font(font.fname).get_charmap().keys():
            families.append(font.name)
            missing -= found
    for text in texts:
        text.set_fontfamily(families)
