"""Style a figure's curves by what they show, and make the legend that explains it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.lines import Line2D

from .style import has_hue, plain, styled, title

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
