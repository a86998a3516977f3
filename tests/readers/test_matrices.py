import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import popkit as pk
from tests.readers.files import workbook

MATRIX = [[0, 0, 4.5], [0.3, 0.25, 0], [0, 0.5, 0.9]]
NAMES = ("egg", "jeune âge", "adult")
CSV = ",egg,jeune âge,adult\negg,0,0,4.5\njeune âge,0.3,0.25,0\nadult,0,0.5,0.9\n"
BARE = "0,0,4.5\n0.3,0.25,0\n0,0.5,0.9\n"


NAMED = {
    "csv": CSV,
    "byte-order mark": CSV.encode("utf-8-sig"),
    "utf-16 tabs": CSV.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CSV.encode("utf-16-be"),
    "decimal commas": CSV.replace(",", ";").replace(".", ","),
    "declared separator": "sep=|\n" + CSV.replace(",", "|"),
    "old Mac lines": CSV.replace("\n", "\r"),
    "titles and blank rows": "Our frog,,,\nYear,2019,,\n,,,\n"
    + CSV.replace("\n", "\n\n")
    + "Source: me\n",
    "spaces": CSV.replace(",", " , "),
    "a named corner": "stage" + CSV,
    "indented": "".join(f",,{line}\n" for line in CSV.splitlines()),
    (
        "rows in another order"
    ): ",egg,jeune âge,adult\nadult,0,0.5,0.9\negg,0,0,4.5\njeune âge,0.3,0.25,0\n",
    "header case": CSV.replace(",egg,jeune âge,adult", ",EGG,Jeune.âge,Adult"),
    "header only": "egg,jeune âge,adult\n" + BARE,
    "row names only": CSV.split("\n", 1)[1],
    (
        "write.table"
    ): '"egg" "jeune âge" "adult"\n"egg" 0 0 4.5\n"jeune âge" .3 0.25 0\n"adult" 0 5e-1 0.9\n',
    "a row of units": CSV.replace("adult\n", "adult\n(-),(-),(-),(-)\n", 1),
    "a column of notes": CSV.replace("adult\n", "adult,Notes\n", 1).replace("4.5", "4.5,checked"),
    "xlsx": workbook(
        data=[
            ["A title"],
            [],
            [None, *NAMES],
            *([n, *r] for n, r in zip(NAMES, MATRIX, strict=True)),
        ]
    ),
    "open file": io.StringIO(CSV),
}
UNNAMED = {
    "csv": BARE,
    "aligned": "  0     0    4.5\n  0.3\t0.25  0\n  0   0.5   0.9\n",
    "MATLAB": "[0 0 4.5; 0.3 0.25 0; 0 0.5 0.9]",
    "MATLAB script": "% frog\nA = [0, 0, 4.5\n  0.3, 0.25, 0 % young\n  0, 0.5, 0.9];\n",
    "Rcompadre": "[0 0 4.5 0.3 0.25 0 0 0.5 0.9]",
    "Python": "np.array([[0, 0, 4.5],\n [0.3, 0.25, 0],\n [0, 0.5, 0.9]])",
    (
        "R console"
    ): "     [,1] [,2] [,3]\n[1,]  0.0 0.00  4.5\n[2,]  0.3 0.25  0.0\n[3,]  0.0 0.50  0.9\n",
    "pandas": pd.DataFrame(MATRIX).to_csv(),
    "pandas without an index": pd.DataFrame(MATRIX).to_csv(index=False),
    "ages as names": "age,0,2,5\n0,0,0,4.5\n2,0.3,0.25,0\n5,0,0.5,0.9\n",
    "tabs, and numbers in the names": "\t1 year\t2 years\tsize 3\n"
    "1 year\t0\t0\t4.5\n2 years\t0.3\t0.25\t0\nsize 3\t0\t0.5\t0.9\n",
    "spaces under a title with a comma": "Frogs, 2019\n" + BARE.replace(",", " "),
    "spaces and decimal commas": BARE.replace(",", " ").replace(".", ","),
    "percentages": BARE.replace("0.25", "25%"),
}


@pytest.mark.parametrize("source", NAMED.values(), ids=NAMED)
def test_named_matrices(source):
    model = pk.read_matrix(source)
    assert (model.matrix.tolist(), model.stages) == (MATRIX, NAMES)


@pytest.mark.parametrize("source", UNNAMED.values(), ids=UNNAMED)
def test_unnamed_matrices(source):
    assert pk.read_matrix(source).matrix.tolist() == MATRIX


@pytest.mark.filterwarnings("ignore::popkit.DataWarning")
@given(
    st.integers(2, 6), st.integers(0, 10**6), st.sampled_from(",;\t "), st.booleans(), st.booleans()
)
def test_whatever_pandas_writes_is_read_back(size, seed, separator, header, index):
    rng = np.random.default_rng(seed)
    matrix = rng.choice([0, 1, 2, 0.5, 0.125, 1e-7, 2038], (size, size))
    names = [f"size {i}" for i in range(size)]
    text = pd.DataFrame(matrix, names, names).to_csv(sep=separator, header=header, index=index)
    assert pk.read_matrix(text).matrix.tolist() == matrix.tolist()


def test_one_stage():
    for text in ("1e-07\n", "size 0,1e-07\n", "\tsize 0\nsize 0\t1e-07\n"):
        assert pk.read_matrix(text).matrix.tolist() == [[1e-7]]


def test_a_windows_code_page_is_read_with_a_warning():
    with pytest.warns(pk.DataWarning, match="encoding="):
        assert pk.read_matrix(CSV.encode("cp1252")).stages == NAMES
    assert (
        pk.read_matrix(
            CSV.replace("egg", "яйцо").replace("â", "a").encode("cp1251"), encoding="cp1251"
        ).stages[0]
        == "яйцо"
    )


def test_options_settle_what_is_ambiguous():
    assert (
        pk.read_matrix(
            CSV.replace(",0,", ",,").replace(",0\n", ",\n"), empty_as_zero=True
        ).matrix.tolist()
        == MATRIX
    )
    assert pk.read_matrix("0;1,125\n1;0\n", decimal=",").matrix[0, 1] == 1.125
    flipped = pd.DataFrame(np.transpose(MATRIX)).to_csv(header=False, index=False)
    with pytest.warns(pk.DataWarning, match="transpose=True|above 1") as caught:
        pk.read_matrix(flipped)
    assert "transposed" in str(caught[0].message)
    assert pk.read_matrix(flipped, transpose=True).matrix.tolist() == MATRIX
    with pytest.warns(pk.DataWarning, match=r"above 1 for 'jeune âge' \(1.25\)"):
        pk.read_matrix(CSV.replace("0.25", "0.75"))


@pytest.mark.parametrize(
    ("source", "names"),
    [
        (f"wet\n{CSV}\ndry\n{CSV}", ["wet", "dry"]),
        (f"1985\n{BARE}\n1986\n{BARE}", ["1985", "1986"]),
        (f"{BARE}\n{BARE}", ["matrix 1", "matrix 2"]),
        (f"A85 = {UNNAMED['MATLAB']};\nA86 = {UNNAMED['MATLAB']};\n", ["A85", "A86"]),
        ("".join(f", , {i}\n\n{UNNAMED['R console']}\n" for i in (1, 2)), [", , 1", ", , 2"]),
        (workbook(wet=MATRIX, dry=MATRIX), ["wet", "dry"]),
        ("SpeciesAccepted,matA\n" + f"Rana,{UNNAMED['Rcompadre']}\n" * 2, ["Rana 1", "Rana 2"]),
    ],
    ids=["titles", "years", "blank rows", "MATLAB", "R array", "sheets", "flat table"],
)
def test_several_matrices(source, names):
    models = pk.read_matrices(source)
    assert list(models) == names and all(m.matrix.tolist() == MATRIX for m in models.values())
    assert pk.read_matrix(source, names[1]).matrix.tolist() == MATRIX
    with pytest.raises(pk.InputError, match="name="):
        pk.read_matrix(source)


def test_parts():
    flat = (
        "MatrixClassAuthor,matA,matU,matF,matC\n[a||b],[0 3 .5 .8],[0 0 .5 .8],[0 2 0 0],[0 1 0 "
        "0]\n"
    )
    model = pk.read_matrix(flat)
    assert (model.stages, model.clonal[0, 1], model.net_reproductive_rate) == (
        ("a", "b"),
        1,
        pytest.approx(7.5),
    )
    with pytest.warns(pk.DataWarning, match="differs from A by 1 at row 1, column 2"):
        assert not pk.read_matrix(flat.replace("[0 3", "[0 4")).has_parts
    assert_allclose(
        pk.read_matrix(workbook(U=[[0, 0], [0.5, 0.8]], F=[[0, 2], [0, 0]])).fertility,
        [[0, 2], [0, 0]],
    )
    with pytest.warns(pk.DataWarning, match="left out"):
        assert (
            len(pk.read_matrices(flat + flat.splitlines()[1].replace(".5", "NA"), skip_bad=True))
            == 1
        )


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (CSV.replace("0.25", "NA"), r"line 3, matrix row 2 \('jeune âge'\), column 2 .*NA"),
        (CSV.replace("0.25", "-0.25"), "row 2 .*column 2 .*negative"),
        (CSV.replace("0.25", ""), "empty_as_zero=True"),
        (CSV.replace("0.25", "0.2S"), "'0.2S' is not a number"),
        (BARE.replace("0.3", "O.3"), "row 2, column 1: 'O.3' is not a number"),
        (BARE + "1,1,1\n", "not square"),
        (BARE.replace("0.25", "0,25"), "not square"),
        ("[1 2; 3]", "not square"),
        ("[1 2 3]", "cannot make a square"),
        ("0;1,125\n1;0\n", "decimal="),
        ("0;0,5\n0.5;0\n", "decimal mark"),
        (",a,b\nb,0,1\nc,1,0\n", "different place"),
        ("V2,V1\n0,1\n1,0\n", "out of order"),
        ("just words\n", "no matrix"),
        ("A =\n\n  1.0e+03 *\n\n  0 1.2\n  0.0003 0\n", "scale factor"),
        ("age,survival,fecundity\n0,0.5,0\n1,0.8,2\n2,0,3\n", "MatrixModel.leslie"),
        (("0," * 500 + "0\n") * 501, "limit is 500"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_problems_are_named(source, words):
    with pytest.raises(pk.InputError, match=words):
        pk.read_matrix(source)
