"""A figure that keeps the data it draws."""

import os
from collections.abc import Iterable
from pathlib import Path
from string import ascii_lowercase
from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullFormatter

from .._support.staging import OUT_VARIABLE
from ..tables import csv_text
from .style import AXIS_LABELS, STYLE, Curve, style_curves


def panel_letters(
    rows: int, columns: int, *, first: int = 0, count: int | None = None
) -> list[list[str]]:
    """A grid of panel names in reading order, left empty after `count`."""
    names = [a + b for a in ["", *ascii_lowercase] for b in ascii_lowercase][first:][:count]
    names += ["."] * columns
    return [names[row * columns : (row + 1) * columns] for row in range(rows)]


class Figure:
    """Lettered panels, laid out as by `subplot_mosaic`, and a tidy table of what they show."""

    def __init__(self, layout: Any = "a", *, height: float, width: float = 7.0) -> None:
        # Start from the defaults, so that a user's matplotlibrc changes nothing.
        mpl.rcdefaults()
        mpl.rcParams.update(STYLE)
        self.sheet, self.panels = plt.subplot_mosaic(layout, figsize=(width, height))
        self.rows: list[dict[str, Any]] = []
        self._curves: list[Curve] = []
        self._echoes: list[tuple[str, str]] = []
        self._wholes: dict[str, str] = {}
        self._finished = False

    def __getitem__(self, panel: str) -> Axes:
        return self.panels[panel]

    def group(self, panel: str, parts: Iterable[str]) -> None:
        """Record what is later drawn in several axes as the data of one panel."""
        self._wholes |= dict.fromkeys(parts, panel)

    def record(self, panel: str, **columns: Any) -> None:
        """Add rows to the table; the columns broadcast against each other."""
        panel = self._wholes.get(panel, panel)
        arrays = [array.ravel().tolist() for array in np.broadcast_arrays(*columns.values())]
        for row in zip(*arrays, strict=True):
            self.rows.append({"panel": panel, **dict(zip(columns, row, strict=True))})

    def curve(
        self,
        panel: str,
        of: str | None = None,
        like: str | None = None,
        xy: tuple[str, str] | None = None,
        **columns: Any,
    ) -> None:
        """Draw the last column against the one before it, or those in `xy`, and record them all.

        The columns set the style, the legend and the axis labels. Where they do not say so, `of`
        gives the code and `like` the decoder. A `standard_error` is drawn as a band, and an
        `error` as bars.
        """
        x, y = xy or list(columns)[-2:]
        if y.endswith("_threshold"):  # past its first zero, nothing is correctable
            end = len(np.trim_zeros(columns[y], "b")) + 1
            columns = {k: v[:end] if np.ndim(v) else v for k, v in columns.items()}
        (line,) = self[panel].plot(columns[x], columns[y])
        self._curves.append(Curve(panel, line, columns, of or columns.get("code"), like))
        xlabel, ylabel = (AXIS_LABELS.get(name, name.replace("_", " ")) for name in (x, y))
        self[panel].set(xlabel=xlabel, ylabel=ylabel)
        self.record(panel, **columns)

    def title(self, panel: str, text: str, **settings: Any) -> None:
        """Name a panel, and set anything else that its axes take."""
        letter = f"({panel}) " if len(self.panels) > 1 and len(panel) == 1 else ""
        self[panel].set(title=letter + text, **settings)
        for name in "xy":
            axis = getattr(self[panel], f"{name}axis")
            if settings.get(f"{name}scale") == "log" and min(axis.get_data_interval()) > 0:
                axis.set_minor_formatter(NullFormatter())
                low, high = getattr(self[panel], f"get_{name}lim")()
                if high < 100 * low:  # too few decades to read off
                    axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
                    axis.set_major_formatter("{x:g}")

    def point(self, panel: str, text: str, x: float, y: float, shift: Any = (8, -18)) -> None:
        """Point at a place on a curve."""
        arrow = {"arrowstyle": "-", "linewidth": 0.7, "shrinkA": 0}
        self[panel].annotate(
            text, (x, y), shift, textcoords="offset points", fontsize=9, arrowprops=arrow
        )

    def echo(self, panel: str, onto: str) -> None:
        """Draw a panel's lines again in another, for a second scale."""
        self._echoes.append((panel, onto))
        self[onto].set(xlabel=self[panel].get_xlabel(), ylabel=self[panel].get_ylabel())
        self[onto].sharex(self[panel])

    def finish(self) -> None:
        """Style the curves and add their legend, now that all are known."""
        if self._finished or not self._curves:
            return
        self._finished = True
        entries = style_curves(self._curves)
        for panel, onto in self._echoes:
            for line in self[panel].lines:
                upright = line.get_transform() != self[panel].transData
                draw: Any = self[onto].axvline if upright else self[onto].plot
                copy = draw(np.min(line.get_xdata())) if upright else draw(*line.get_data())[0]
                transform, box = copy.get_transform(), copy.get_clip_box()
                copy.update_from(line)
                copy.set(transform=transform, clip_box=box, markevery=line.get_markevery())
                copy.set(zorder=line.get_zorder())
        for axes in self.panels.values():
            handles, labels = axes.get_legend_handles_labels()
            entries |= dict(zip(labels, handles, strict=True))
        across = self.sheet.get_figwidth() // (0.6 + 0.058 * max(map(len, entries), default=0))
        columns = int(np.ceil(len(entries) / np.ceil(len(entries) / max(across, 1) or 1)))
        if entries:
            self.sheet.legend(entries.values(), entries, loc="outside lower center", ncols=columns)

    def line(self, panel: str, label: str, style: dict[str, Any], **columns: Any) -> None:
        """Like `curve`, in a style of one's own."""
        *_, x, y = columns.values()
        self[panel].plot(x, y, label=label, **style)
        self.record(panel, **columns)

    def mark(self, panel: str, label: str, style: dict[str, Any], **columns: Any) -> None:
        """Draw a vertical line at the last column, and record them all."""
        *_, x = columns.values()
        self[panel].axvline(x, label=label, **{"color": "0.35", "linewidth": 0.9, **style})
        self.record(panel, **columns)

    def key(self, panel: str, entries: dict[str, dict[str, Any]], **options: Any) -> None:
        """A legend of styles, where one entry a curve would be too many."""
        handles = [Line2D([], [], **style) for style in entries.values()]
        self[panel].legend(handles, list(entries), **options)

    def label(self, panel: str, title: str, x: str, y: str, **settings: Any) -> None:
        letter = f"({panel}) " if len(self.panels) > 1 else ""
        self[panel].set(title=letter + title, xlabel=x, ylabel=y, **settings)

    def angle_ticks(self, panel: str, stop: float, axes: str = "x") -> None:
        """Ticks at the quarters of [0, stop], for a stop of pi or pi / 2."""
        eighths = ["0", r"\pi/8", r"\pi/4", r"3\pi/8", r"\pi/2", "", r"3\pi/4", "", r"\pi"]
        ticks = np.linspace(0, stop, 5)
        for axis in axes:
            labels = [f"${eighths[round(8 * tick / np.pi)]}$" for tick in ticks]
            getattr(self[panel], f"{axis}axis").set_ticks(ticks, labels)

    def save(self, path: Path) -> None:
        self.finish()
        # Without dates and version stamps, equal figures are equal files.
        stamps = {".pdf": ["CreationDate", "Creator", "Producer"], ".png": ["Software"]}
        metadata = dict.fromkeys(stamps.get(path.suffix.lower(), [])) or None
        self.sheet.savefig(path, metadata=metadata)

    def write(self, folder: Path, name: str) -> None:
        file = f"{name}.csv"
        try:
            (folder / file).write_text(csv_text(self.rows), "utf-8", newline="")
            for file in (f"{name}.png", f"{name}.pdf"):
                self.save(folder / file)
                with mpl.rc_context({"figure.constrained_layout.use": False}):
                    self.sheet.set_layout_engine(None)  # once is enough, and it is slow
        except OSError as error:  # a full disk names no file
            raise OSError(error.errno, error.strerror, file) from None

    def publish(self, name: str) -> None:
        """Show the figure. Under `qecrepro reproduce`, also write its PNG, PDF and CSV."""
        self.finish()
        if folder := os.environ.get(OUT_VARIABLE):
            self.write(Path(folder), name)
        plt.show()
