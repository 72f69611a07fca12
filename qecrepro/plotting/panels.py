"""Panels that are not curves: maps over the sphere, rows of matrices, and flowcharts."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.patches import Patch
from matplotlib.tri import Triangulation
from numpy.lib.stride_tricks import sliding_window_view

from .._support.arrays import Array, FloatArray
from .figure import Figure
from .style import AXIS_LABELS

_ANGLES = np.arange(0.1, 0.81, 0.02)


def near_edges(regions: Array, finer: int) -> tuple[FloatArray, FloatArray]:
    """New points, on a finer mesh over [0, pi]^2, in the cells where `regions` changes."""
    crossed = np.ptp(sliding_window_view(regions, (2, 2)), axis=(2, 3)) > 0
    inside = np.pad(crossed.repeat(finer, axis=0).repeat(finer, axis=1), 1)
    new: Any = sliding_window_view(inside, (2, 2)).any(axis=(2, 3))
    new[::finer, ::finer] = False
    rows, columns = np.array(np.nonzero(new)) * np.pi / (len(new) - 1)
    return rows, columns


def axis_maps(figure: Figure, maps: Mapping[str, Mapping[str, Any]]) -> None:
    """Threshold angles over (gamma, phi), with one colour scale for all panels."""
    for panel, columns in maps.items():
        axes, where = figure[panel], Triangulation(columns["gamma"], columns["phi"])
        bands = axes.tricontourf(where, columns["theta_threshold"], _ANGLES, extend="both")
        lines: Any = {"colors": "white", "linewidths": 0.25, "alpha": 0.6}  # for the flat panels
        axes.tricontour(where, columns["theta_threshold"], _ANGLES[:19], **lines)
        if not np.all(columns["fails_anywhere"]):
            safe = 1.0 - columns["fails_anywhere"]
            axes.tricontourf(where, safe, [0.5, 2], colors="white")
            axes.tricontour(where, safe, [0.5], colors="black", linewidths=0.5)
            key = Patch(facecolor="white", edgecolor="black", linewidth=0.5, label="no angle fails")
            figure.sheet.legends.clear()
            figure.sheet.legend(handles=[key], loc="outside lower right", handlelength=1)
        axes.set(xlabel=AXIS_LABELS["gamma"], ylabel=AXIS_LABELS["phi"], aspect=1)
        axes.grid(False)
        figure.angle_ticks(panel, np.pi, "xy")
        axes.label_outer()
        figure.record(panel, **columns)
    label, every = AXIS_LABELS["theta_threshold"], list(figure.panels.values())
    figure.sheet.colorbar(bands, ax=every, label=label, ticks=_ANGLES[::5], aspect=30, pad=0.02)


def matrices(figure: Figure, panel: str, values: FloatArray, captions: Sequence[str]) -> None:
    """Process matrices side by side, each entry a grey square with its value."""
    axes = figure[panel]
    for k, (matrix, caption) in enumerate(zip(values, captions, strict=True)):
        extent = (5 * k - 0.5, 5 * k + 3.5, 3.5, -0.5)
        axes.imshow(np.abs(matrix), "Greys", vmin=0, vmax=1.1, extent=extent)
        axes.text(5 * k + 1.5, 3.7, caption, ha="center", va="top", fontsize=9)
        for (i, j), entry in np.ndenumerate(matrix.round(2) + 0.0):
            text, color = (
                f"{entry:.2f}".replace("-", "−"),
                "white" if abs(entry) > 0.55 else "black",
            )
            axes.text(5 * k + j, i, text, ha="center", va="center", fontsize=7.5, color=color)
    axes.set(xlim=(-0.5, 5 * len(values) - 1.5), ylim=(4.5, -0.5), xticks=[], frame_on=False)
    axes.set_yticks(range(4), [f"${letter}$" for letter in "IXYZ"])
    axes.grid(False)
    matrix, row, column = np.indices(values.shape)
    figure.record(panel, matrix=matrix, row=row, column=column, entry=values.round(9) + 0.0)


def flowchart(
    figure: Figure, panel: str, steps: Sequence[str], loops: Mapping[tuple[int, int], str]
) -> None:
    """Boxes from top to bottom; each loop leads from one step back to an earlier one."""
    axes, arrow = figure[panel], {"arrowstyle": "-|>", "color": "black", "linewidth": 0.8}
    for i, text in enumerate(steps):
        axes.fill([0, 1, 1, 0], i + 0.37 * np.array([-1, -1, 1, 1]), "0.94", edgecolor="0.3")
        axes.text(0.5, i, text, ha="center", va="center", fontsize=9)
        if i:
            axes.annotate("", (0.5, i - 0.35), (0.5, i - 0.65), arrowprops=arrow)
    for k, ((start, end), text) in enumerate(loops.items()):
        side, low, high = 1.07 + 0.13 * k, start + 0.12 * k, end - 0.12 * k
        axes.plot([1, side, side], [low, low, high], color="black", linewidth=0.8)
        axes.annotate("", (1, high), (side, high), arrowprops=arrow | {"shrinkA": 0, "shrinkB": 0})
        axes.text(side + 0.015, (start + end) / 2, text, rotation=90, va="center", fontsize=9)
    axes.set(xlim=(-0.02, 1.3), ylim=(len(steps) - 0.55, -0.45))
    axes.axis("off")
