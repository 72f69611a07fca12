"""Find T1, T2 and the qubits' labels in a table with any other columns.

    Device A, 1 March             a title, skipped
    Qubit   T1    T2    Freq      the header: the first line that names both times
            us    us    GHz       units, if the header has none
    Q0      112   86    5.1       the body: a row for each qubit
    Q1      98    130   5.2
    Mean    105   108             a summary, skipped

Columns count from 0, so here the labels are in column 0 and the times in columns 1 and 2.
"""

import re
from typing import NamedTuple

from ..._support.arrays import quote
from ..._support.typed import naming, unit
from ..cells import Rows, decimal_mark, splittings
from ..text import Notes, printable
from . import Calibration, label_key

_SEARCHED = 1000  # rows, and cells of each, in which a header is looked for

_TIME_HEADING = re.compile(
    r"t[ _]?(?P<which>[12])[ _]*(?P<kind>\*|star|echo|e(?![a-z])|hahn|ramsey)?[ _]*(time)?"
    r"[ _/,]*(in )?([(\[] ?(?P<bracketed>[^)\]]*?) ?[)\]]|(?P<bare>[mun\u03bc]?s(ec)?))?"
)
_QUBIT_HEADING = re.compile(
    r"#? ?(physical[ _])?(qubits?|q)([ _]?(id|idx|index|number|no\.?|name|#))?"
)
_MENTIONS_QUBITS = re.compile(r"qubit|(^|[ _])(qb?|qid)($|[ _])")
_MENTIONS_LABELS = re.compile(r"(^|[ _])(id|idx|index|label|name|no|nr|number|site)\b")
_MENTIONS_A_MEASUREMENT = re.compile(r"[(\[]|freq|err|fid|time|date|shot|len|^t[ _]?[12]")

_COMMENT = re.compile(r"#(?!\d+$|[A-Z/0]+[!?]$|N/A$)")  # unlike #3, or a spreadsheet's #DIV/0!
_UNIT = re.compile(r"[(\[]?[mun\u03bc]?s[)\]]?")
_SUMMARY = re.compile(
    r"(mean|median|av(era)?ge?|min(imum)?|max(imum)?|std\w*|sd|standard|total|sum|count|best|worst"
    r"|mittel\w*|moyenne)\b.*|\d+ ?%"
)
_NUMBERED_LABEL = re.compile(r"\d{1,4}")
_NAMED_LABEL = re.compile(r"[^\W\d][\w ()\[\]-]*|\(?\d+[,_] ?\d+\)")  # a name, or a grid's (4, 5)


class _TimeColumn(NamedTuple):
    place: int
    unit: float | None  # in seconds


class _LabelColumn(NamedTuple):
    """A column that could hold the labels. Sorting puts the likeliest first."""

    doubt: tuple[bool, bool]  # its heading mentions no qubit; it mentions no label
    unnamed: bool
    place: int


_NO_HINT = (True, True)


def from_text(text: str, notes: Notes) -> Calibration | None:
    """The table, or None if no line names T1 and T2."""
    if not re.search(r"(?i)t[ _]?1", text):
        return None
    for delimiter, rows in splittings(text):
        for i, (_, header) in enumerate(rows[:_SEARCHED]):
            if _names_both_times(header):
                titles = [line for line, cells in rows[:i] if not cells[0].startswith("#")]
                notes.skip(titles, "a title")
                return _table(header, rows[i + 1 :], delimiter, notes)
    return None


def _table(header: list[str], below: Rows, delimiter: str, notes: Notes) -> Calibration:
    body = _data_rows(header, below, notes)
    header = _aligned(header, body, delimiter)
    body = _padded(body, len(header), delimiter)

    t1 = _time_column(header, "1")
    t2 = _time_column(header, "2")
    times = (t1.place, t2.place)
    if body and all(_UNIT.fullmatch(body[0][1][place]) for place in times):
        _, units = body.pop(0)
        t1 = _with_unit(t1, units)
        t2 = _with_unit(t2, units)
    mark = decimal_mark((cell for _, cells in body for cell in cells), delimiter)

    body = _without_summaries(body, 0, notes)
    column = _label_column(header, body, times)
    if column is None:
        labels = {line: str(row) for row, (line, _) in enumerate(body)}
        labelled = "numbered by row from 0"
    else:
        body = _without_summaries(body, column, notes)
        labels = _labels(body, column, times, notes)
        labelled = f"labelled by column {quote(header[column]) if header[column] else column + 1}"

    notes.say(
        f"read as a calibration table of {len(labels)} qubits, {labelled}, with the columns "
        f"{quote(header[t1.place])} and {quote(header[t2.place])}"
    )
    rows = [
        (labels[line], cells[t1.place], cells[t2.place]) for line, cells in body if line in labels
    ]
    return Calibration(rows, (t1.unit, t2.unit), mark)


# The rows


def _data_rows(header: list[str], below: Rows, notes: Notes) -> Rows:
    """The rows below the header, but for comments, ruled lines and repeats of the header."""
    body = []
    for line, cells in below:
        text = "".join(cells)
        if _COMMENT.match(cells[0]):
            if re.search(r"\d", text):
                notes.skip([line], "a comment")
        elif cells != header and re.search(r"\w", text):
            body.append((line, cells))
    return body


def _aligned(header: list[str], body: Rows, delimiter: str) -> list[str]:
    """The header with each heading above its column."""
    widths = {len(cells) for _, cells in body}
    if header[0] in ("#", "%") and widths == {len(header) - 1}:
        return header[1:]  # np.savetxt writes its header as a comment
    if delimiter in " \t" and widths == {len(header) + 1} and all(cells[-1] for _, cells in body):
        return ["", *header]  # a data frame's index has no heading
    return header


def _padded(body: Rows, width: int, delimiter: str) -> Rows:
    """The rows with a cell under each heading."""
    for line, cells in body:
        too_long = any(cells[width:])
        # Where spaces separate the cells, a missing one shifts the rest.
        too_short = delimiter == " " and len(cells) < width
        if too_long or too_short:
            raise ValueError(
                f"line {line} has {len(cells)} cells and the header has {width}; "
                "with decimal commas, separate the cells by semicolons"
            )
    return [(line, cells + [""] * (width - len(cells))) for line, cells in body]


def _without_summaries(body: Rows, column: int, notes: Notes) -> Rows:
    """Drop the rows that have a word such as "mean" in this column."""
    kept = []
    for line, cells in body:
        if _SUMMARY.fullmatch(_normal(cells[column])):
            notes.skip([line], "a summary")
        else:
            kept.append((line, cells))
    return kept


# The columns of T1 and T2


def _normal(heading: str) -> str:
    return " ".join(heading.lower().split())


def _time_heading(heading: str) -> re.Match[str] | None:
    return _TIME_HEADING.fullmatch(_normal(heading).lstrip("#% "))


def _names_both_times(cells: list[str]) -> bool:
    matches = map(_time_heading, cells[:_SEARCHED])
    return {match["which"] for match in matches if match} == {"1", "2"}


def _time_column(header: list[str], which: str) -> _TimeColumn:
    """The column of T1 or of T2. A plain "T2" goes before "T2*" or "T2 echo"."""
    matches = {}
    for place, heading in enumerate(header):
        match = _time_heading(heading)
        if match and match["which"] == which:
            matches[place] = match
    plain = [place for place, match in matches.items() if not match["kind"]]
    places = plain or list(matches)
    if len(places) > 1:
        headings = quote([header[place] for place in places])
        raise ValueError(f"several columns could be T{which}: {headings}; keep one")
    place = places[0]
    name = matches[place]["bracketed"] or matches[place]["bare"]
    with naming(f"column {quote(header[place])}"):
        return _TimeColumn(place, unit(name) if name else None)


def _with_unit(column: _TimeColumn, units: list[str]) -> _TimeColumn:
    return _TimeColumn(column.place, column.unit or unit(units[column.place].strip("([])")))


# The column of labels


def _label_column(header: list[str], body: Rows, times: tuple[int, int]) -> int | None:
    """The column that is named for qubits, or else the likeliest whose cells could be labels."""
    candidates = []
    for place, heading in enumerate(map(_normal, header)):
        if _QUBIT_HEADING.fullmatch(heading):
            return place
        if place in times or _MENTIONS_A_MEASUREMENT.search(heading):
            continue
        keys = [label_key(cells[place]) for _, cells in body if cells[place] and cells[times[0]]]
        if len(set(keys)) <= len(body) / 2:
            continue
        doubt = (not _MENTIONS_QUBITS.search(heading), not _MENTIONS_LABELS.search(heading))
        # One faulty or repeated label must not turn the rest into row numbers.
        numbered = len(list(filter(_NUMBERED_LABEL.fullmatch, keys))) > len(keys) / 2
        named = all(map(_NAMED_LABEL.fullmatch, keys)) and (place == 0 or doubt != _NO_HINT)
        if numbered or named:
            unnamed = not heading or heading.startswith("unnamed")
            candidates.append(_LabelColumn(doubt, unnamed, place))
    return _likeliest(sorted(candidates), header, body) if candidates else None


def _likeliest(ranked: list[_LabelColumn], header: list[str], body: Rows) -> int:
    if len(ranked) == 1 or ranked[0].doubt != _NO_HINT:
        return ranked[0].place
    # Nothing but its place would make a data frame's index the better or the worse of two.
    first = [cells[ranked[0].place] for _, cells in body]
    second = [cells[ranked[1].place] for _, cells in body]
    if set(first) == set(second) and first != second:
        headings = quote([header[column.place] for column in ranked[:2]])
        raise ValueError(f"the columns {headings} could both label the qubits; name one 'Qubit'")
    return min(column.place for column in ranked)


def _labels(body: Rows, column: int, times: tuple[int, int], notes: Notes) -> dict[int, str]:
    """The label of each line that is a qubit."""
    labels = {}
    for line, cells in body:
        label = printable(cells[column]).lstrip("#")
        if any(cells[place] for place in times) or label_key(label).isdigit():
            labels[line] = label
        else:
            notes.skip([line], "no T1 or T2")

    blank = [line for line, label in labels.items() if not label]
    keys = set(map(label_key, labels.values()))
    lacks_qubit_0 = "0" not in keys and "1" in keys
    if len(blank) == 1 and lacks_qubit_0 and blank[0] != max(labels):
        labels[blank[0]] = "0"  # as in IBM's exports of 2020 and 2021
        notes.say("took the row without a label for qubit 0")
    elif blank:
        raise ValueError(
            f"line {blank[0]} has a T1 or T2 but no qubit label; label it, or write 'mean' there "
            "if it is a summary"
        )
    return labels
