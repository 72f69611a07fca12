"""Find T1, T2 and the qubits' labels in a table with any other columns."""

import re

from ..._support.arrays import quote
from ..._support.typed import naming, unit
from ..cells import Rows, decimal_mark, splittings
from ..text import Notes, printable
from . import Calibration, label_key

_TIME_COLUMN = re.compile(
    r"t[ _]?(?P<which>[12])[ _]*(?P<kind>\*|star|echo|e(?![a-z])|hahn|ramsey)?[ _]*(time)?"
    r"[ _/,]*(in )?([(\[] ?(?P<bracketed>[^)\]]*?) ?[)\]]|(?P<bare>[mun\u03bc]?s(ec)?))?"
)
_QUBIT_COLUMN = re.compile(
    r"#? ?(physical[ _])?(qubits?|q)([ _]?(id|idx|index|number|no\.?|name|#))?"
)
_SUMMARY = re.compile(
    r"(mean|median|av(era)?ge?|min(imum)?|max(imum)?|std\w*|sd|standard|total|sum|count|best|worst"
    r"|mittel\w*|moyenne)\b.*|\d+ ?%"
)


def from_text(text: str, notes: Notes) -> Calibration | None:
    """The table, or None if no line names T1 and T2."""
    if not re.search(r"(?i)t[ _]?1", text):
        return None
    for delimiter, rows in splittings(text):
        for i, (_, header) in enumerate(rows[:1000]):
            # np.savetxt writes its header as a comment.
            found = [_TIME_COLUMN.fullmatch(_normal(name).lstrip("#% ")) for name in header[:1000]]
            if {match["which"] for match in found if match} == {"1", "2"}:
                notes.skip([line for line, cells in rows[:i] if cells[0][:1] != "#"], "a title")
                return _table(header, found, rows[i + 1 :], delimiter, notes)
    return None


def _normal(name: str) -> str:
    return " ".join(name.lower().split())


def _table(
    header: list[str], found: list[re.Match[str] | None], body: Rows, delimiter: str, notes: Notes
) -> Calibration:
    comments = [line for line, cells in body if re.match(r"#(?!\d+$|[A-Z/0]+[!?]$|N/A$)", cells[0])]
    notes.skip(
        [n for n, cells in body if n in comments and re.search(r"\d", "".join(cells))], "a comment"
    )
    body = [
        (line, cells)
        for line, cells in body
        if line not in comments and cells != header and re.search(r"\w", "".join(cells))
    ]
    widths = {len(cells) for _, cells in body}
    if header[0] in ("#", "%") and widths == {len(header) - 1}:
        header, found = header[1:], found[1:]
    elif delimiter in " \t" and widths == {len(header) + 1} and all(c[-1] for _, c in body):
        header, found = ["", *header], [None, *found]  # a data frame's index has no heading
    for line, cells in body:
        # Where spaces separate the cells, a missing one shifts the rest.
        if any(cells[len(header) :]) or (delimiter == " " and len(cells) < len(header)):
            raise ValueError(
                f"line {line} has {len(cells)} cells and the header has {len(header)}; "
                "with decimal commas, separate the cells by semicolons"
            )
        cells += [""] * (len(header) - len(cells))

    (t1, first), (t2, second) = (_time_column(header, found, which) for which in "12")
    if body and all(re.fullmatch(r"[(\[]?[mun\u03bc]?s[)\]]?", body[0][1][i]) for i in (t1, t2)):
        (_, units), *body = body
        first, second = (
            first or unit(units[t1].strip("([])")),
            second or unit(units[t2].strip("([])")),
        )
    summaries = {line for line, cells in body if _SUMMARY.fullmatch(_normal(cells[0]))}
    column = _label_column(header, [row for row in body if row[0] not in summaries], (t1, t2))
    if column is None:
        body = [row for row in body if row[0] not in summaries]
        labels, how = {line: str(i) for i, (line, _) in enumerate(body)}, "numbered by row from 0"
    else:
        summaries |= {line for line, cells in body if _SUMMARY.fullmatch(_normal(cells[column]))}
        labels = _labels([row for row in body if row[0] not in summaries], column, (t1, t2), notes)
        how = f"labelled by column {quote(header[column]) if header[column] else column + 1}"
    notes.skip(sorted(summaries), "a summary")
    notes.say(
        f"read as a calibration table of {len(labels)} qubits, {how}, with the columns "
        f"{quote(header[t1])} and {quote(header[t2])}"
    )
    rows = [(labels[line], cells[t1], cells[t2]) for line, cells in body if line in labels]
    mark = decimal_mark((cell for _, cells in body for cell in cells), delimiter)
    return Calibration(rows, (first, second), mark)


def _time_column(
    header: list[str], found: list[re.Match[str] | None], which: str
) -> tuple[int, float | None]:
    """Its place, and its unit in seconds."""
    matches = {i: match for i, match in enumerate(found) if match and match["which"] == which}
    matches = {i: match for i, match in matches.items() if not match["kind"]} or matches
    if len(matches) > 1:
        names = quote([header[i] for i in matches])
        raise ValueError(f"several columns could be T{which}: {names}; keep one")
    ((column, match),) = matches.items()
    with naming(f"column {quote(header[column])}"):
        name = match["bracketed"] or match["bare"]
        return column, unit(name) if name else None


def _label_column(header: list[str], body: Rows, times: tuple[int, int]) -> int | None:
    """The column that is named for qubits, or else the likeliest whose cells could be labels."""
    ranked = []
    for i, name in enumerate(map(_normal, header)):
        if _QUBIT_COLUMN.fullmatch(name):
            return i
        keys = [label_key(cells[i]) for _, cells in body if cells[i] and cells[times[0]]]
        measured = re.search(r"[(\[]|freq|err|fid|time|date|shot|len|^t[ _]?[12]", name)
        if i in times or measured or 2 * len(set(keys)) <= len(body):
            continue
        for_qubits = re.search(r"qubit|(^|[ _])(qb?|qid)($|[ _])", name)
        for_labels = re.search(r"(^|[ _])(id|idx|index|label|name|no|nr|number|site)\b", name)
        # One faulty or repeated label must not turn the rest into row numbers.
        numbered = 2 * sum(key.isdigit() and len(key) < 5 for key in keys) > len(keys)
        words = all(re.fullmatch(r"[^\W\d][\w ()\[\]-]*|\(?\d+[,_] ?\d+\)", key) for key in keys)
        if numbered or (words and (i == 0 or for_qubits or for_labels)):
            unnamed = not name or name.startswith("unnamed")
            ranked.append((not for_qubits, not for_labels, unnamed, i))
    ranked.sort()
    # Nothing but its place would make a data frame's index the better or the worse of two.
    if len(ranked) > 1 and ranked[0][:2] == ranked[1][:2] == (True, True):
        first, second = ([cells[rank[-1]] for _, cells in body] for rank in ranked[:2])
        if set(first) == set(second) and first != second:
            names = quote([header[rank[-1]] for rank in ranked[:2]])
            raise ValueError(f"the columns {names} could both label the qubits; name one 'Qubit'")
        return min(rank[-1] for rank in ranked if rank[:2] == (True, True))
    return ranked[0][-1] if ranked else None


def _labels(body: Rows, column: int, times: tuple[int, int], notes: Notes) -> dict[int, str]:
    """The label of each line that is a qubit."""
    labels = {line: printable(cells[column]).lstrip("#") for line, cells in body}
    for line, cells in body:
        if not (any(cells[i] for i in times) or label_key(labels[line]).isdigit()):
            notes.skip([line], "no T1 or T2")
            del labels[line]
    blank = [line for line, label in labels.items() if not label]
    keys = set(map(label_key, labels.values()))
    if len(blank) == 1 and "0" not in keys and "1" in keys and blank[0] != max(labels):
        labels[blank.pop()] = "0"  # as in IBM's exports of 2020 and 2021
        notes.say("took the row without a label for qubit 0")
    if blank:
        raise ValueError(
            f"line {blank[0]} has a T1 or T2 but no qubit label; label it, or write 'mean' there "
            "if it is a summary"
        )
    return labels
