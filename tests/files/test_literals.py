"""Arrays in files, before any physics."""

import io
import json

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from numpy.testing import assert_array_equal

from qecrepro.files.literals import arrays

MATRIX = np.array([[1, 0, 1], [0, 1, 1]])
MARKET = "%%MatrixMarket matrix coordinate integer general\n% note\n2 2 2\n1 1 1\n2 2 1\n"


def written(save, matrix):
    save(file := io.BytesIO(), matrix)
    return file.getvalue()


@pytest.mark.parametrize(
    "source",
    [
        repr(MATRIX),
        str(MATRIX),
        "[1 0 1; 0 1 1]",
        "{{1, 0, 1}, {0, 1, 1}}",
        "1,0,1\n0,1,1\n",
        json.dumps({"h": MATRIX.tolist()}),
        written(np.save, MATRIX.astype(bool)),
        written(scipy.io.mmwrite, MATRIX),
        written(scipy.io.mmwrite, scipy.sparse.coo_matrix(MATRIX + 0j)),
    ],
    ids=range(9),
)
def test_each_form(source):
    read = arrays(source)
    assert_array_equal([array.values for array in read.found], [MATRIX])
    assert read.other == []


@pytest.mark.parametrize("matrix", ["[1 0;\n0 1]", "1 0\n0 1"])
def test_labels_and_the_lines_between(matrix):
    read = arrays(f"# first\n{matrix}\nsecond\n{matrix}\nthe end")
    assert [(array.line, array.label) for array in read.found] == [(2, "# first"), (5, "second")]
    assert read.other == [(4, "second"), (7, "the end")]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2 2 1\n", "", "announces 2 entries, not 1"),
        ("2 2 1\n", "1 1 1\n", "given twice"),
        ("2 2 1\n", "2 2 1.5\n", "line 5: '2 2 1.5' is not one integer entry"),
        ("2 2 1\n", "2 2 1 1\n", "line 5"),
        ("2 2 1\n", "2 3 1\n", "as Matrix Market"),
        ("2 2 2\n", "99999 99999 2\n", "too large"),
    ],
)
def test_damaged_matrix_market(old, new, message):
    with pytest.raises(ValueError, match=message):
        arrays(MARKET.replace(old, new))
