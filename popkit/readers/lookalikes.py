"""Tables that could pass for a projection matrix, and would then give a wrong answer."""

import re
from itertools import pairwise

from popkit.readers.cells import is_number
from popkit.readers.columns import words
from popkit.readers.source import Sheet

_IN_TEXT = {
    r"(?m)^\s*(\w+\s*=\s*)?\d[\d.]*e[-+]?\d+\s*\*": (
        "MATLAB has printed this matrix with a scale factor, which costs its small entries their "
        "digits; print it again after `format long g`"
    ),
    r"\b(matrix|structure|[rc]bind)\(\s*(data\s*=\s*)?c\(": (
        "this is R code, which popkit does not run; paste the matrix as R prints it, or save it "
        "with write.csv"
    ),
}
#: Each is refused when a header has a cell for every one of its patterns.
_IN_HEADER = {
    ("from", "to"): (
        "this lists one transition on each row; pivot it to a square, with 'from' as its columns"
    ),
    (r"survival( \w+)?|survivorship|[lsp] ?x", r"(fecundity|fertility|births)( \w+)?|[mfb] ?x"): (
        "this is a table of vital rates, not a matrix; pass its columns to MatrixModel.leslie or "
        "MatrixModel.from_rates"
    ),
    (r"(grand |row |column )?(total|sum)s?",): (
        "a total is not a stage; delete the rows and columns of totals"
    ),
    ("year|site|plot|population", "stage|class|to"): (
        "this stacks several matrices under one header; give each its own title row and header"
    ),
}


def refuse_lookalikes(sheet: Sheet) -> None:
    """Raise an error that says what the sheet is, if it is one of them."""
    for pattern, problem in _IN_TEXT.items():
        if re.search(pattern, sheet.text):
            raise sheet.error(problem)
    for row, below in pairwise(sheet.rows[:50]):
        numbers = [sum(map(is_number, each.cells)) for each in (row, below)]
        if numbers[0] == 0 < numbers[1] and 0 <= len(below.cells) - len(row.cells) <= 1:
            names = list(map(words, row.cells))
            for patterns, problem in _IN_HEADER.items():
                if all(any(re.fullmatch(each, name) for name in names) for each in patterns):
                    raise sheet.error(problem, row)
