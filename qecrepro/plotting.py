"""One publication style, and a figure that keeps the data it draws."""

import os
from pathlib import Path
from string import ascii_lowercase
from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from .tables import csv_text

OUT_VARIABLE = "QECREPRO_OUT"
NAMES = {
    "five-qubit": "five-qubit",
    "steane": "Steane",
    "shor-z": "Z-Shor",
    "shor-x": "X-Shor",
    "surface-17": "surface-17",
}
# Okabe and Ito's colours. Each has its own marker, so that no curve is told by colour alone.
_COLORS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#000000", "#E69F00", "#56B4E9"]
_MARKERS = "os^DvPX"
_LINES = {
    "symmetric": (0, (4, 2)),
    "css": ":",
    "optimized": "-",
    "optimized-pauli": "-.",
    "optimized-all-ties": (0, (8, 2)),
    "lookahead": (0, (1, 1)),
}
_OTHER_LINE = (0, (5, 1, 1, 1, 1, 1))
_STYLE: dict[Any, Any] = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.grid": True,
    "axes.xmargin": 0,
    "grid.color": "0.92",
    "legend.fontsize": 9,
    "legend.edgecolor": "0.85",
    "legend.handlelength": 3,
    "lines.linewidth": 1.3,
    "lines.markersize": 4,
    "figure.dpi": 110,
    "figure.constrained_layout.use": True,
    "savefig.dpi": 200,
    "pdf.fonttype": 42,
}


def look(series: int | str | None, decoder: str = "optimized") -> dict[str, Any]:
    """Colour and marker for a built-in code or a series number, and dashes for the decoder."""
    index = list(NAMES).index(series) if isinstance(series, str) else series or 0
    return {
        "color": "0.4" if series is None else _COLORS[index % len(_COLORS)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "linestyle": _LINES.get(decoder, _OTHER_LINE),
        "markerfacecolor": None if decoder == "optimized" else "white",
        # Staggered, so that curves which coincide still show their own markers.
        "markevery": (0.02 + 0.017 * (index % 4) + 0.06 * (decoder != "optimized"), 0.14),
    }


def panel_letters(
    rows: int, columns: int, *, first: int = 0, count: int | None = None
) -> list[list[str]]:
    """A grid of panel names in reading order, left empty after `count`."""
    names = [a + b for a in ["", *ascii_lowercase] for b in ascii_lowercase][first:][:count]
    names += ["."] * columns
    return [names[row * columns : (row + 1) * columns] for row in range(rows)]


def plain(text: str) -> str:
    """A name from a user's file, safe from being read as mathematics."""
    return text.replace("$", r"\$")


class Figure:
    """Lettered panels, laid out as by `subplot_mosaic`, and a tidy table of what they show."""

    def __init__(self, layout: Any = "a", *, height: float, width: float = 7.0) -> None:
        # Start from the defaults, so that a user's matplotlibrc changes nothing.
        mpl.rcdefaults()
        mpl.rcParams.update(_STYLE)
        self.sheet, self.panels = plt.subplot_mosaic(layout, figsize=(width, height))
        self.rows: list[dict[str, Any]] = []

    def __getitem__(self, panel: str) -> Axes:
        return self.panels[panel]

    def record(self, panel: str, **columns: Any) -> None:
        """Add rows to the table; the columns broadcast against each other."""
        arrays = [array.ravel().tolist() for array in np.broadcast_arrays(*columns.values())]
        for row in zip(*arrays, strict=True):
            self.rows.append({"panel": panel, **dict(zip(columns, row, strict=True))})

    def line(self, panel: str, label: str, style: dict[str, Any], **columns: Any) -> None:
        """Draw the last column against the one before it, and record them all."""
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
        # Without dates and version stamps, equal figures are equal files.
        stamps = {".pdf": ["CreationDate", "Creator", "Producer"], ".png": ["Software"]}
        metadata = dict.fromkeys(stamps.get(path.suffix.lower(), [])) or None
        self.sheet.savefig(path, metadata=metadata)

    def publish(self, name: str) -> None:
        """Show the figure. Under `qecrepro reproduce`, also write its PNG, PDF and CSV."""
        if folder := os.environ.get(OUT_VARIABLE):
            self.save(Path(folder, f"{name}.png"))
            self.save(Path(folder, f"{name}.pdf"))
            Path(folder, f"{name}.csv").write_text(csv_text(self.rows), "utf-8", newline="")
        plt.show()
