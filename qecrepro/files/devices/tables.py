"""Find T1, T2 and the qubits' labels in a table with any other columns.

    Device A, 1 March             a title, skipped
    Qubit   T1    T2    Freq      the header: the first line that names both times
            us    us    GHz       units, if the header has none
    Q0      112   86    5.1       the body: a row for each qubit
    Q1      98    130   5.2
    Mean    105   108             a summary, skipped

Columns count from 0, so here the labels are in column 0 and the times in columns 1 and 2.
A table whose qubits run across is first turned into this form. Each line that holds data ends as
a qubit, as a summary or comment that is reported, or as the reason for a refusal.
"""

import re
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any, NamedTuple

from ..._support.arrays import quote
from ..._support.typed import clean, naming, unit
from ..text import (
    Notes,
    Rows,
    check_calculated,
    decimal_mark,
    printable,
    splittings,
    without_markup,
    without_uncertainty,
)
from . import Calibration, Column, Qubit, is_status, label_key, says_faulty, words

_SEARCHED = 1000  # rows, and cells of each, in which a header is looked for

# Headings, in lower case.
_SHORT_UNIT = r"[mun\u03bc]?s(ec)?"
_SPELLED_UNIT = r"(milli|micro|nano|[mun\u03bc])?sec(ond)?s?"
_TIME_HEADING = re.compile(
    r"(?P<description>((qubit|energy|relaxation|(de)?coherence|dephasing|(life)?time),?[ _])+)?"
    r"t[ _]?(?P<which>[12])[ _,^]*"
    r"(\(?(?P<kind>\*|star|(hahn[ _])?echo|[er](?![a-z])|hahn|ramsey|cpmg)\)?)?"
    r"[ _]*(time)?[ _/,]*(in[ _])?"
    rf"([(\[] ?(?P<bracketed>[^)\]]*?) ?[)\]]"
    rf"|(?P<short>{_SHORT_UNIT})|(?P<spelled>{_SPELLED_UNIT}))?"
)
MENTIONS_A_TIME = re.compile(r"(?<![a-z\d])t_?[12](?!\d)", re.IGNORECASE)
_IN_A_TABLE = re.compile(r"(?=.*[,;|\t])[^#=:]*")  # several cells, unlike "# T1 = 50 us"
_QUBIT_HEADING = re.compile(
    r"#? ?(physical[ _])?(qubits?|q)([ _]?(id|idx|index|number|no\.?|name|#))?"
)
_MENTIONS_QUBITS = re.compile(r"qubit|transmon|(^|[ _])(qb?|qid)($|[ _])")
_MENTIONS_LABELS = re.compile(r"(^|[ _])(id|idx|index|label|name|no|nr|number|site)\b")
_MENTIONS_A_MEASUREMENT = re.compile(
    r"(?<!^qubit )[(\[]|freq|err|fid|time|date|shot|len|^t[ _]?[12]"
)
# As `words` gives them: when a row was measured, and what several qubits may have in common.
_OCCASION = re.compile(
    r"((calibration|cal) )?(date(time)?|datum|day|week|month|timestamp|run|cycle|cooldown|snapshot"
    r"|trial|rep(etition)?)( (id|no|number|index))?"
)
_SHARED = re.compile(
    r"\b(n|num|count|total|qubits|type|role|group|chip|device|backend|module|row|col(umn)?|x|y"
    r"|neighbou?r|coupled|partner|pair|job|batch|feedline|operator|user)\b"
)

# Cells.
_COMMENT = re.compile(r"#(?!\d+$|[A-Z/0]+[!?]$|N/A$)")  # unlike #3, or a spreadsheet's #DIV/0!
_UNIT = re.compile(rf"[(\[]?(?P<name>{_SHORT_UNIT}|{_SPELLED_UNIT})[)\]]?")
_STATED_UNIT = re.compile(
    r"((all )?(coherence )?(times|values)|t_?1 (and )?t_?2|(time )?units?)( are| is)?"
    rf"( given)?( in)? (?P<name>{_SHORT_UNIT}|{_SPELLED_UNIT})"
)
_SUMMARY = re.compile(
    r"(mean|median|av(era)?ge?|min(imum)?|max(imum)?|std\w*|sd|standard|total|sum|count|best|worst"
    r"|mittel\w*|moyenne)\b.*|\d+ ?%"
)
_NUMBER = re.compile(r"[-+]?[\d.,]*\d(e[-+]?\d+)?( ?[mun\u03bc]?s)?", re.IGNORECASE)
_DATE = re.compile(r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](\d\d){1,2})([ T].*)?")
_NUMBERED_LABEL = re.compile(r"\d{1,4}")
_NAMED_LABEL = re.compile(r"[^\W\d][\w ()\[\]-]*|\(?\d+[,_] ?\d+\)")  # a name, or a grid's (4, 5)


@dataclass
class _Table:
    """A header and the rows below it, from which those that are no qubit are taken in turn."""

    header: list[str]
    body: Rows
    notes: Notes
    line_word: str = "line"  # what a row was in the file: a "column", if the qubits run across

    def column(self, place: int) -> list[str]:
        return [cells[place] for _, cells in self.body]

    def skip(self, lines: list[int], reason: str) -> None:
        self.notes.skip(lines, reason, self.line_word)
        self.drop(lines)

    def drop(self, lines: list[int]) -> None:
        dropped = set(lines)
        self.body = [(line, cells) for line, cells in self.body if line not in dropped]

    def refusal(self, line: int, reason: str) -> ValueError:
        return ValueError(f"{self.line_word} {line} {reason}")


class _LabelColumn(NamedTuple):
    """A column that could hold the labels. Each field is a doubt, and the gravest stands first."""

    no_sign_of_qubits: bool
    repeats: bool
    no_mention_of_qubits: bool
    no_mention_of_labels: bool
    unnamed: bool
    place: int


def from_text(text: str, notes: Notes, from_workbook: bool = False) -> Calibration | None:
    """The device in a table, or None if no line and no column names T1 and T2."""
    text = without_markup(text)
    if not re.search(r"(?i)t[ _]?1", text):
        return None
    for delimiter, rows in splittings(text):
        table = _qubits_down(rows, delimiter, notes, from_workbook)
        table = table or _qubits_across(rows, delimiter, notes)
        if table:
            return _calibration(table, _stated_units(text), delimiter)
    return None


def unclear_headings(text: str) -> str | None:
    """For text that gave no device: the reason, if it was plainly meant to be one."""
    lines = enumerate(without_markup(text).splitlines()[:_SEARCHED], start=1)
    mentions = [(number, line) for number, line in lines if MENTIONS_A_TIME.search(line)]
    headings = [(number, line) for number, line in mentions if _IN_A_TABLE.fullmatch(line)]
    if not headings:
        return None
    number, line = headings[0]
    return (
        f"line {number}, {quote(line)}, suggests a calibration table, but T1 and T2 were not both "
        "found; give each a column of times, with headings such as 'Qubit,T1 (us),T2 (us)'"
    )


def from_frame(frame: Any, notes: Notes) -> Calibration:
    """The device in a pandas DataFrame, which is read as the file that it would write."""
    device = from_text(clean(frame.to_csv(sep="\t", lineterminator="\n")), notes)
    if not device:
        raise ValueError(
            "a DataFrame must be a calibration table with columns such as 'T1 (us)' and "
            f"'T2 (us)'; this one has {quote(list(frame.columns))}"
        )
    return device


def _calibration(table: _Table, stated_units: list[str], delimiter: str) -> Calibration:
    t1 = _time_column(table.header, "1")
    t2 = _time_column(table.header, "2")
    times = (t1, t2)
    units = _take_units(table, times, stated_units)
    values = (without_uncertainty(cell).rstrip("% ") for _, row in table.body for cell in row)
    mark = decimal_mark(values, delimiter)

    _skip_summaries(table, 0)
    _skip_further_headers(table)
    column = _label_column(table, times)
    if column is None:
        _refuse_a_history_without_labels(table)
        labels = [str(row) for row in range(len(table.body))]
        labelled = "numbered by row from 0"
    else:
        _skip_summaries(table, column)
        _skip_remarks(table, column, times)
        labels = _labels(table, column)
        _report_odd_labels(labels, table.notes)
        heading = table.header[column]
        labelled = f"labelled by column {quote(heading) if heading else column + 1}"

    statuses = [place for place, heading in enumerate(table.header) if is_status(heading)]
    qubits = []
    for label, (line, cells) in zip(labels, table.body, strict=True):
        with naming(f"{table.line_word} {line}"):
            faulty = any(says_faulty(table.header[place], cells[place]) for place in statuses)
        qubits.append(Qubit(label, cells[t1], cells[t2], not faulty, line))
    table.notes.say(
        f"read as a calibration table of {len(qubits)} qubits, {labelled}, with the columns "
        f"{quote(table.header[t1])} and {quote(table.header[t2])}"
    )
    columns = [Column(heading, table.column(place)) for place, heading in enumerate(table.header)]
    return Calibration(qubits, units, mark, columns, table.line_word)


# The two layouts


def _qubits_down(rows: Rows, delimiter: str, notes: Notes, from_workbook: bool) -> _Table | None:
    """The table below the first line that names both times."""
    top = next((i for i, row in enumerate(rows[:_SEARCHED]) if _names_both_times(row[1])), None)
    if top is None:
        return None
    _skip_titles(rows[:top], notes)
    _, header = rows[top]
    body = [row for row in _without_comments(rows[top + 1 :], notes) if row[1] != header]
    header = _aligned(header, body, delimiter)
    short = [line for line, cells in body if len(cells) < len(header) and _holds_data(cells)]
    # Some programs end a row at its last value. Only in a workbook is each cell surely in place.
    if short and not from_workbook:
        others = f", as on {len(short) - 1} more of the lines" if short[1:] else ""
        remark = f"line {short[0]} lacks cells, which were taken to be its last ones{others}"
        notes.leave_out([f"{remark}; if they are not, T1 and T2 may be wrong"])
    return _Table(header, _padded(body, len(header), delimiter), notes)


def _qubits_across(rows: Rows, delimiter: str, notes: Notes) -> _Table | None:
    """The table, turned, in which T1 and T2 each head a line of numbers."""
    timed = {line: cells for line, cells in rows[:_SEARCHED] if _is_a_line_of_times(cells)}
    if not _names_both_times([cells[_heading_place(cells)] for cells in timed.values()]):
        return None
    left = _heading_place(timed[min(timed)])
    width = max(map(len, timed.values()))

    lines: list[list[str]] = []
    for line, cells in _without_comments(rows, notes):
        is_first = not lines and line not in timed
        if is_first and _is_a_title(cells, width, delimiter):
            _skip_titles([(line, cells)], notes)
            continue
        if is_first and len(cells) == width - 1 and _is_label(cells[0]):
            cells = ["", *cells]  # a data frame has no heading above its index
        # A missing cell would give its value to the next qubit.
        must_be_full = delimiter == " " or is_first or line in timed
        if not any(cells[1:]) and not _holds_data(cells):
            notes.skip([line], "no T1 or T2")
        elif any(cells[width:]) or (must_be_full and len(cells) < width):
            raise ValueError(
                f"line {line} has {len(cells)} cells and the times have {width}; give each line "
                "a heading and a cell for each qubit, with - for a missing value"
            )
        else:
            lines.append(cells[left:])

    header, *columns = map(list, zip_longest(*lines, fillvalue=""))
    body = [(place, cells) for place, cells in enumerate(columns, start=left + 2) if any(cells)]
    notes.say("the qubits run across, so each line was taken for a column")
    return _Table(header, body, notes, "column")


def _is_a_title(cells: list[str], width: int, delimiter: str) -> bool:
    """Whether a line above the times is too unlike them to hold a cell for each qubit."""
    filled = list(filter(None, cells))
    if len(list(filter(_is_label, filled))) > width / 2:
        return False
    return len(filled) <= width / 2 or (delimiter == " " and len(cells) != width)


def _heading_place(cells: list[str]) -> int:
    """Where a line names T1 or T2; past its end if it does not."""
    return next((i for i, cell in enumerate(cells) if _time_heading(cell)), len(cells))


def _is_a_line_of_times(cells: list[str]) -> bool:
    values = cells[_heading_place(cells) + 1 :]
    return not _COMMENT.match(cells[0]) and len(list(filter(_is_number, values))) > 1


# The rows


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(without_uncertainty(cell)))


def _is_label(cell: str) -> bool:
    return label_key(cell).isdigit()


def _holds_data(cells: list[str]) -> bool:
    """Whether a line starts as a qubit's row does, under any delimiter."""
    pieces = re.findall(r"[^\s,;|]+", " ".join(map(without_uncertainty, cells)))
    if len(pieces) < 2 or pieces == [str(place) for place in range(len(pieces))]:
        return False  # a data frame without headings numbers its columns
    return (_is_label(pieces[0]) or _is_number(pieces[0])) and _is_number(pieces[1])


def _skip_titles(above: Rows, notes: Notes) -> None:
    for line, cells in above:
        if cells[0].startswith("#"):
            continue
        if _holds_data(cells):
            raise ValueError(
                f"line {line} holds numbers above the header of a calibration table; "
                "move it below, or start it with # if it is a comment"
            )
        notes.skip([line], "a title")


def _without_comments(rows: Rows, notes: Notes) -> Rows:
    """The rows but for comments and ruled lines."""
    kept = []
    for line, cells in rows:
        text = "".join(cells)
        if _COMMENT.match(cells[0]):
            if re.search(r"\d", text):
                notes.skip([line], "a comment")
        elif re.search(r"\w", text):
            kept.append((line, cells))
    return kept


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
            advice = "give each column a heading, and write - for a missing value"
            if delimiter == ",":
                advice += "; with decimal commas, separate the cells by semicolons"
            raise ValueError(
                f"line {line} has {len(cells)} cells and the header has {width}; {advice}"
            )
    return [(line, cells + [""] * (width - len(cells))) for line, cells in body]


def _skip_summaries(table: _Table, column: int) -> None:
    """The rows that have a word such as "mean" in this column."""
    lines = [line for line, cells in table.body if _SUMMARY.fullmatch(_normal(cells[column]))]
    table.skip(lines, "a summary")


def _skip_further_headers(table: _Table) -> None:
    """Another header may stand above summaries. Qubits below it would get the wrong columns."""
    headers = [line for line, cells in table.body if _names_both_times(cells)]
    for line, cells in table.body:
        if headers and line > headers[0] and any(map(_is_number, cells)):
            raise table.refusal(headers[0], "starts a second table with another header; keep one")
    table.skip(headers, "a title")


def _skip_remarks(table: _Table, column: int, times: tuple[int, int]) -> None:
    """The rows that have neither a time nor a qubit's number."""
    remarks = []
    for line, cells in table.body:
        if any(cells[place] for place in times) or _is_label(cells[column].lstrip("#")):
            continue
        if _holds_data(cells):
            raise table.refusal(
                line, "holds numbers, but none under T1 or T2; check its delimiters"
            )
        remarks.append(line)
    table.skip(remarks, "no T1 or T2")


# The columns of T1 and T2


def _normal(heading: str) -> str:
    return " ".join(heading.lower().split())


def _time_heading(heading: str) -> re.Match[str] | None:
    return _TIME_HEADING.fullmatch(_normal(heading).lstrip("#% "))


def _names_both_times(cells: list[str]) -> bool:
    matches = map(_time_heading, cells[:_SEARCHED])
    return {match["which"] for match in matches if match} == {"1", "2"}


def _time_column(header: list[str], which: str) -> int:
    """The column of T1 or of T2. A plain "T2" goes before a wordier one, and that before "T2*"."""
    ranks = {}
    for place, heading in enumerate(header):
        match = _time_heading(heading)
        if match and match["which"] == which:
            ranks[place] = (bool(match["kind"]), bool(match["description"] or match["spelled"]))
    if not ranks:
        raise ValueError(f"T{which} does not stand in line with the other headings")
    plainest = min(ranks.values())
    places = [place for place, rank in ranks.items() if rank == plainest]
    if len(places) > 1:
        headings = quote([header[place] for place in places])
        raise ValueError(f"several columns could be T{which}: {headings}; keep one")
    return places[0]


def _stated_units(text: str) -> list[str]:
    """The units in titles and comments such as "# all times in us"."""
    statements = (_STATED_UNIT.fullmatch(words(line)) for line in text.splitlines())
    return [statement["name"] for statement in statements if statement]


def _take_units(
    table: _Table, times: tuple[int, int], stated: list[str]
) -> tuple[float | None, float | None]:
    """Those of T1 and T2 in seconds. Headings, comments and rows of units must agree."""
    unit_rows = [row for row in table.body if all(_UNIT.fullmatch(row[1][i]) for i in times)]
    table.drop([line for line, _ in unit_rows])
    for place, heading in enumerate(table.header):
        if any("%" in cells[place] for _, cells in unit_rows):
            table.header[place] = f"{heading} (%)"

    def unit_of(place: int) -> float | None:
        names = stated + [cells[place].strip("([])") for _, cells in unit_rows]
        if match := _time_heading(table.header[place]):
            names += filter(None, match.group("bracketed", "short", "spelled"))
        with naming(f"column {quote(table.header[place])}"):
            sizes = set(map(unit, names))
            if len(sizes) > 1:
                raise ValueError(f"the table gives it several units, {quote(names)}; keep one")
        return sizes.pop() if sizes else None

    return unit_of(times[0]), unit_of(times[1])


# The column of labels


def _label_column(table: _Table, times: tuple[int, int]) -> int | None:
    """The column that is named for qubits, or else the likeliest whose cells could be labels."""
    for place, heading in enumerate(table.header):
        if _QUBIT_HEADING.fullmatch(_normal(heading)):
            return place
    places = range(len(table.header))
    occasions = [place for place in places if _tells_occasions_apart(table, place)]
    others = [place for place in places if place not in (*times, *occasions)]
    candidates = [_as_labels(table, place, times[0], bool(occasions)) for place in others]
    ranked = sorted(filter(None, candidates))
    if not ranked:
        return None
    unhinted = [each for each in ranked if each.no_sign_of_qubits and each.no_mention_of_labels]
    if len(ranked) == 1 or unhinted != ranked:
        return ranked[0].place

    # Nothing but its place would make a data frame's index the better or the worse of two.
    first = table.column(ranked[0].place)
    second = table.column(ranked[1].place)
    if set(first) == set(second) and first != second:
        headings = quote([table.header[each.place] for each in ranked[:2]])
        raise ValueError(f"the columns {headings} could both label the qubits; name one 'Qubit'")
    return min(each.place for each in ranked)


def _tells_occasions_apart(table: _Table, place: int) -> bool:
    """Whether a column holds several dates, or the numbers of several runs."""
    cells = set(table.column(place)) - {""}
    named_so = _OCCASION.fullmatch(words(table.header[place]))
    return len(cells) > 1 and bool(named_so or all(map(_DATE.fullmatch, cells)))


def _as_labels(table: _Table, place: int, t1: int, dated: bool) -> _LabelColumn | None:
    """The doubts about a column, or None if it cannot hold the labels."""
    heading = _normal(table.header[place])
    for_qubits = bool(_MENTIONS_QUBITS.search(heading))
    for_labels = bool(_MENTIONS_LABELS.search(heading))
    shared = bool(_SHARED.search(words(heading)))
    cells = [cells[place] for _, cells in table.body if cells[place] and cells[t1]]

    keys = [label_key(cell) for cell in cells]
    # One faulty label must not turn the rest into row numbers.
    numbered = len(list(filter(_NUMBERED_LABEL.fullmatch, keys))) > len(keys) / 2
    named = all(map(_NAMED_LABEL.fullmatch, keys))
    like_q0 = numbered and not shared and all(cell[0] in "qQ" for cell in cells)
    of_qubits = for_qubits or like_q0
    if is_status(heading) or (_MENTIONS_A_MEASUREMENT.search(heading) and not like_q0):
        return None
    if for_qubits or for_labels or place == 0:
        check_calculated(" ".join(cells))

    repeats = len(set(keys)) <= len(table.body) / 2
    if repeats:
        # Only a history repeats its labels, and it must be seen as one to be refused.
        recurs = len(set(keys)) > 1 and len(set(keys)) < len(keys) and (numbered or named)
        possible = not shared and ((of_qubits and numbered) or (recurs and (dated or for_labels)))
        of_qubits = of_qubits or dated
    else:
        possible = numbered or (named and (place == 0 or for_qubits or for_labels))
    if not possible:
        return None
    unnamed = not heading or heading.startswith("unnamed")
    return _LabelColumn(not of_qubits, repeats, not for_qubits, not for_labels, unnamed, place)


def _refuse_a_history_without_labels(table: _Table) -> None:
    if _tells_occasions_apart(table, 0):
        raise ValueError(
            f"the rows are told apart by {quote(table.header[0] or table.column(0)[0])}, as in the "
            "history of one qubit; if each is a qubit of its own, add a column 'Qubit'"
        )


def _report_odd_labels(labels: list[str], notes: Notes) -> None:
    """Among numbered qubits, a row such as "Target" may be a qubit or may be none."""
    odd = [label for label in labels if not re.search(r"\d", label)]
    if 0 < len(odd) < len(labels) / 2:
        notes.leave_out([f"took {quote(odd)} for qubits too; start a row with # if it is none"])


def _labels(table: _Table, column: int) -> list[str]:
    check_calculated(" ".join(table.column(column)))
    labels = [printable(cell).lstrip("#") for cell in table.column(column)]
    blank = [row for row, label in enumerate(labels) if not label]
    keys = set(map(label_key, labels))
    lacks_qubit_0 = "0" not in keys and "1" in keys
    if len(blank) == 1 and lacks_qubit_0 and labels[-1]:
        labels[blank[0]] = "0"  # as in IBM's exports of 2020 and 2021
        table.notes.say("took the row without a label for qubit 0")
    elif blank:
        line, _ = table.body[blank[0]]
        raise table.refusal(
            line, "has a T1 or T2 but no qubit label; label it, or write 'mean' if it is a summary"
        )
    return labels
