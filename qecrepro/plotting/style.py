"""What colours, dashes and shades mean: the same in every figure.

The hue is the code, the dashes are the decoder, and a paler shade is a lower level.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D

NAMES = {
    "five-qubit": "five-qubit",
    "steane": "Steane",
    "shor-z": "Z-Shor",
    "shor-x": "X-Shor",
    "surface-17": "surface-17",
}
# Okabe and Ito's colours. Each has its own marker, so that no curve is told by colour alone.
_COLORS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#000000", "#E69F00", "#56B4E9"]
_HUES = dict(zip(NAMES, [*_COLORS[:4], "#E69F00"], strict=True)) | {"color-17": "#332288"}
_SPARE_HUES = ["#117733", "#882255", "#999933", "#44AA99"]  # Tol's, for other codes
_MARKERS = "os^DvPX"
_LINES = {
    "symmetric": (0, (4, 2)),
    "css": ":",
    "optimized": "-",
    "optimized-pauli": "-.",
    "optimized-all-ties": (0, (8, 2)),
    "lookahead": (0, (6, 1.5, 1, 1.5, 1, 1.5)),
    "soft": (0, (9, 1.5, 3, 1.5)),
    "twirled": (0, (1, 1.2)),
    "model": (0, (1, 2.5)),
}
_OTHER_LINE = (0, (5, 1, 1, 1, 1, 1))
STYLE: dict[Any, Any] = {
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


AXIS_LABELS = {
    "p": "amplitude damping $p$",
    "q": "pair probability $q$",
    "lam": r"phase damping $\lambda$",
    "theta": r"rotation angle $\theta$",
    "phi": r"polar angle $\phi$",
    "gamma": r"azimuth $\gamma$",
    "lam_threshold": r"threshold in phase damping $\lambda$",
    "q_threshold": "threshold in pair probability $q$",
    "theta_threshold": r"threshold angle $\theta_\mathrm{th}$",
    "infidelity": "infidelity $r$",
    "mean_infidelity": "mean infidelity $r$",
    "qubits": "physical qubits",
}


def styled(
    code: str | int | None, decoder: str = "optimized", pale: float = 0, marker: int | None = None
) -> dict[str, Any]:
    """The line for a code, or for the number of a code without a hue of its own; None is grey.

    Any decoder but the optimized one is darker, thinner and on top, so that it is never hidden.
    """
    if isinstance(code, int):
        hue, index = _SPARE_HUES[code % len(_SPARE_HUES)], len(_HUES) + code
    else:
        hue, index = (_HUES[code], list(_HUES).index(code)) if code else ("0.4", 0)
    index, solid = index if marker is None else marker, _LINES.get(decoder) == "-"
    color = np.array(to_rgb(hue)) * (1 if solid else 0.62)
    return {
        "color": tuple(color + 0.5 * pale * (1 - color)),
        "linestyle": _LINES.get(decoder, _OTHER_LINE),
        "linewidth": 1.8 if solid else 1.1,
        "zorder": 2 if solid else 2.1,
        "marker": _MARKERS[index % len(_MARKERS)],
        "markersize": 5.5 if solid else 3.6,
        "markerfacecolor": None if solid else "white",
        "markevery": (0.03 + 0.022 * (index % 4) + 0.09 * (not solid), 0.18),
    }


def has_hue(code: str | None) -> bool:
    return code is None or code in _HUES


def title(code: str) -> str:
    return NAMES.get(code, plain(code))


def look(series: int | str | None, decoder: str = "optimized") -> dict[str, Any]:
    """A style for `Figure.line`, where colours number a series or name a built-in code."""
    index = list(NAMES).index(series) if isinstance(series, str) else series or 0
    return {
        "color": "0.4" if series is None else _COLORS[index % len(_COLORS)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "linestyle": _LINES.get(decoder, _OTHER_LINE),
        "markerfacecolor": None if _LINES.get(decoder) == "-" else "white",
        # Staggered, so that curves which coincide still show their own markers.
        "markevery": (0.02 + 0.017 * (index % 4) + 0.06 * (_LINES.get(decoder) != "-"), 0.14),
    }


def plain(text: str) -> str:
    """A name from a user's file, safe from being read as mathematics."""
    return text.replace("$", r"\$")


# The columns that shades tell apart, and how the legend names their values.
_SHADED = {"level": "level {}", "axis": "about ${}$"}
_UNMARKED = {"marker": "none"}


@dataclass(frozen=True)
class Curve:
    panel: str
    line: Line2D
    columns: dict[str, Any]
    code: str | None
    like: str | None

    @property
    def name(self) -> str | None:
        """What its dashes stand for."""
        return next(
            (self.columns[k] for k in ("decoder", "scheme", "curve") if k in self.columns), None
        )


def _distinct(values: Iterable[Any]) -> list[Any]:
    return [value for value in dict.fromkeys(values) if value is not None]


def _shade(curve: Curve, curves: Sequence[Curve]) -> tuple[str | None, float]:
    """The label and paleness, if the curve's panel has several levels or axes."""
    for column, label in _SHADED.items():
        found: Iterable[Any] = (c.columns.get(column) for c in curves if c.panel == curve.panel)
        values = _distinct(value for value in found if not np.ndim(value))
        if len(values) > 1:
            i = values.index(curve.columns[column])
            return label.format(values[i]), 1 - i / (len(values) - 1)
    return None, 0


def _draw_errors(curve: Curve, color: Any) -> None:
    axes: Any = curve.line.axes
    x, y = np.transpose(curve.line.get_xydata())
    if (error := curve.columns.get("standard_error")) is not None:
        axes.fill_between(x, y - error, y + error, color=color, alpha=0.2, linewidth=0)
    if (error := curve.columns.get("error")) is not None:
        sampled = (np.asarray(values)[np.asarray(error) > 0] for values in (x, y, error))
        axes.errorbar(*sampled, fmt="none", color=color, elinewidth=0.8, capsize=4, zorder=2.05)


def style_curves(curves: Sequence[Curve]) -> dict[str, Artist]:
    """Style each line, and return a legend entry for each hue, kind of dash and shade.

    Markers have one meaning in a figure: the code if a panel has several, or else the shade if a
    panel has several, or else the decoder.
    """
    codes, names = _distinct(c.code for c in curves), _distinct(c.name for c in curves)
    spare = [code for code in codes if not has_hue(code)]
    mixed = len({(c.panel, c.code) for c in curves}) > len({c.panel for c in curves})
    shading = [_shade(curve, curves) for curve in curves]
    labels = _distinct(label for label, _ in shading)
    hues, dashes, shades = {}, {}, {}
    for curve, (label, pale) in zip(curves, shading, strict=True):
        code = spare.index(curve.code) if curve.code in spare else curve.code
        decoder, key = curve.like or curve.name or "optimized", code if len(codes) == 1 else None
        marked, own = (labels, label) if labels else (names, curve.name)
        marker = marked.index(own) if own and not mixed else None
        style = styled(code, decoder, pale, marker)
        if labels and not label and not mixed:
            style |= _UNMARKED
        if np.size(curve.line.get_xdata()) < 12:
            style["markevery"] = None
        curve.line.set(**style)
        _draw_errors(curve, style["color"])
        if mixed and curve.code:
            hues[title(curve.code)] = styled(code)
        if len(names) > 1 and curve.name:
            entry = styled(key, decoder, 0, marker)
            dashes[plain(curve.name)] = entry | _UNMARKED if labels or mixed else entry
        if label:
            entry = styled(key, "optimized" if names else decoder, pale, marker)
            shades[label] = entry | _UNMARKED if mixed else entry
    return {label: Line2D([], [], **style) for label, style in (hues | dashes | shades).items()}
