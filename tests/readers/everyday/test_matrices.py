"""Synthetic matrices, as R, Python, MATLAB, Excel and COMPADRE lay them out."""

import pytest
from numpy.testing import assert_allclose

import popkit as pk
from tests.readers.files import advised, following, workbook

PLANT = [[0, 0.5, 6.4], [0.21, 0.48, 0], [0, 0.27, 0.55]]
STAGES = ("seedling", "rosette", "bolter")
ROWS = [[stage, *row] for stage, row in zip(STAGES, PLANT, strict=True)]

#: Each holds PLANT. With it are the names of its stages, and the options that it should ask for.
FILES = {
    "R write.table": (
        '"seedling" "rosette" "bolter"\n"seedling" 0 0.5 6.4\n"rosette" 0.21 0.48 0\n'
        '"bolter" 0 0.27 0.55\n',
        STAGES,
        "",
    ),
    "R write.csv2 with no names": (
        '"";"V1";"V2";"V3"\n"1";0;0,5;6,4\n"2";0,21;0,48;0\n"3";0;0,27;0,55\n',
        None,
        "",
    ),
    "R dput": (
        "structure(c(0, 0.21, 0, 0.5, 0.48, 0.27, 6.4, 0, 0.55), dim = c(3L, \n"
        '3L), dimnames = list(c("seedling", "rosette", "bolter"), c("seedling", \n'
        '"rosette", "bolter")))\n',
        STAGES,
        "",
    ),
    "R matrix, filled by column": (
        "A <- matrix(c(0, 0.21, 0,\n  0.5, 0.48, 0.27,\n  6.4, 0, 0.55), 3, 3)\n",
        None,
        "",
    ),
    "R matrix, with byrow first": (
        "A = matrix(byrow=T, nrow=3, data=c(0, .5, 6.4, .21, .48, 0, 0, .27, .55))\n",
        None,
        "",
    ),
    "R cbind": ("A <- cbind(c(0, 0.21, 0),\n c(0.5, 0.48, 0.27),\n c(6.4, 0, 0.55))\n", None, ""),
    "R rbind": ("A <- rbind(c(0, 0.5, 6.4), c(0.21, 0.48, 0), c(0, 0.27, 0.55))\n", None, ""),
    "R transposed": (
        "A <- t(matrix(c(0, 0.5, 6.4, 0.21, 0.48, 0, 0, 0.27, 0.55), nrow = 3))\n",
        None,
        "",
    ),
    "R table of fate by stage": (
        "          stage\nfate       seedling rosette bolter\n  seedling     0.00    0.50   6.40\n"
        "  rosette      0.21    0.48   0.00\n  bolter       0.00    0.27   0.55\n",
        STAGES,
        "",
    ),
    "R table of stage by fate": (
        "          fate\nstage      seedling rosette bolter\n  seedling     0.00    0.21   0.00\n"
        "  rosette      0.50    0.48   0.27\n  bolter       6.40    0.00   0.55\n",
        STAGES,
        "",
    ),
    "R session": (
        "> A\n     [,1] [,2] [,3]\n[1,] 0.00 0.50 6.40\n[2,] 0.21 0.48 0.00\n[3,] 0.00 0.27 0.55\n"
        "> lambda(A)\n[1] 1.13\n> stable.stage(A)\n[1] 0.68 0.22 0.10\n",
        None,
        "",
    ),
    "R sparse Matrix": (
        '3 x 3 sparse Matrix of class "dgCMatrix"\n                   \n[1,] .    0.50 6.40\n'
        "[2,] 0.21 0.48 .   \n[3,] .    0.27 0.55\n",
        None,
        "empty_as_zero",
    ),
    "R data.table": (
        "   seedling rosette bolter\n      <num>   <num>  <num>\n1:     0.00    0.50   6.40\n"
        "2:     0.21    0.48   0.00\n3:     0.00    0.27   0.55\n",
        STAGES,
        "",
    ),
    "R as.data.frame of a table": (
        '"","fate","stage","Freq"\n'
        + "".join(
            f'"{3 * j + i + 1}","{STAGES[i]}","{STAGES[j]}",{PLANT[i][j]}\n'
            for j in range(3)
            for i in range(3)
        ),
        STAGES,
        "",
    ),
    "NumPy savetxt": (
        "# seedling rosette bolter\n"
        + "".join(" ".join(f"{x:.18e}" for x in row) + "\n" for row in PLANT),
        None,
        "",
    ),
    "NumPy in IPython": (
        "In [3]: A\nOut[3]: \narray([[0.  , 0.5 , 6.4 ],\n       [0.21, 0.48, 0.  ],\n"
        "       [0.  , 0.27, 0.55]], dtype=float32)\n",
        None,
        "",
    ),
    "NumPy transposed": (
        "A = np.array([[0, 0.21, 0], [0.5, 0.48, 0.27], [6.4, 0, 0.55]]).T\n",
        None,
        "",
    ),
    "pandas to_csv with no names": (
        ",0,1,2\n0,0.0,0.5,6.4\n1,0.21,0.48,0.0\n2,0.0,0.27,0.55\n",
        None,
        "",
    ),
    "pandas to_csv with no index": ("0,1,2\n0.0,0.5,6.4\n0.21,0.48,0.0\n0.0,0.27,0.55\n", None, ""),
    "pandas pivot, sorted differently": (
        "from      bolter  rosette  seedling\nto\nseedling    6.40     0.50      0.00\n"
        "rosette     0.00     0.48      0.21\nbolter      0.55     0.27      0.00\n",
        STAGES,
        "",
    ),
    "MATLAB with a common factor": (
        "A =\n\n   1.0e+01 *\n\n         0    0.0500    0.6400\n    0.0210    0.0480         0\n"
        "         0    0.0270    0.0550\n",
        None,
        "",
    ),
    "MATLAB transposed": ("A = [0 0.21 0; 0.5 0.48 0.27; 6.4 0 0.55]';\n", None, ""),
    "MATLAB live script": (
        "A = 3×3\n         0    0.5000    6.4000\n    0.2100    0.4800         0\n"
        "         0    0.2700    0.5500\n",
        None,
        "",
    ),
    "Octave save": (
        "# Created by Octave 8.4.0\n# name: A\n# type: matrix\n# rows: 3\n# columns: 3\n"
        " 0 0.5 6.4\n 0.21 0.48 0\n 0 0.27 0.55\n",
        None,
        "",
    ),
    "Julia": (
        "3×3 Matrix{Float64}:\n 0.0   0.5   6.4\n 0.21  0.48  0.0\n 0.0   0.27  0.55\n",
        None,
        "",
    ),
    "LaTeX pmatrix": (
        "A = \\begin{pmatrix}\n0 & 0.5 & 6.4 \\\\\n0.21 & 0.48 & 0 \\\\\n0 & 0.27 & 0.55\n"
        "\\end{pmatrix}\n",
        None,
        "",
    ),
    "COMPADRE's website": (
        "MatrixID,SpeciesAccepted,MatrixDimension,matA\n"
        "240001,Planta ficta,3,[0 0.5 6.4;0.21 0.48 0;0 0.27 0.55]\n",
        None,
        "",
    ),
    "a paper's table with deaths and sample sizes": (
        "Table 2. Transitions, 2001-2002\n\tseedling\trosette\tbolter\nseedling\t0\t0.5\t6.4\n"
        "rosette\t0.21\t0.48\t0\nbolter\t0\t0.27\t0.55\ndead\t0.79\t0.25\t0.45\nn\t120\t64\t31\n",
        STAGES,
        "",
    ),
    "a paper's table with dashes": (
        "Stage\tseedling\trosette\tbolter\nseedling\t–\t0.5\t6.4\nrosette\t0.21\t0.48\t–\n"
        "bolter\t–\t0.27\t0.55\n",
        STAGES,
        "empty_as_zero",
    ),
    "a column of tags at the left": (
        "id,a,b,c\n17,0,0.5,6.4\n23,0.21,0.48,0\n31,0,0.27,0.55\n",
        None,
        "cells",
    ),
    "a column of sizes at the left": (
        ",cm,a,b,c\na,0.1,0,0.5,6.4\nb,0.4,0.21,0.48,0\nc,0.9,0,0.27,0.55\n",
        None,
        "cells",
    ),
    "sample sizes on top": (
        ",a,b,c\nplants,40,12,9\na,0,0.5,6.4\nb,0.21,0.48,0\nc,0,0.27,0.55\n",
        None,
        "cells",
    ),
    "its size on the first line": ("3\n0 0.5 6.4\n0.21 0.48 0\n0 0.27 0.55\n", None, ""),
    "two sites under one header": (
        "site,a,b,c\n" + "n,0,0.5,6.4\nn,0.21,0.48,0\nn,0,0.27,0.55\n" + 3 * "s,0.1,0.1,0.1\n",
        ("a", "b", "c"),
        "where",
    ),
    "transitions, then their site": (
        "from,to,value,site\n"
        + "".join(
            f"{j},{i},{PLANT[i][j] * k},{site}\n"
            for site, k in (("n", 1), ("s", 2))
            for i in range(3)
            for j in range(3)
        ),
        None,
        "name",
    ),
    "transitions with two columns of numbers": (
        "from,to,wet,dry\n"
        + "".join(f"{j},{i},{PLANT[i][j]},0.1\n" for i in range(3) for j in range(3)),
        None,
        "cells",
    ),
    "dashes for units": (
        workbook(plant=[["stage", *STAGES], [None, "-", "-", "-"], *ROWS]),
        STAGES,
        "",
    ),
    "a sheet with totals": (
        workbook(
            plant=[
                ["", *STAGES, "Total"],
                *([*row, sum(row[1:])] for row in ROWS),
                ["Total", 0.21, 1.25, 6.95, 8.41],
            ]
        ),
        STAGES,
        "",
    ),
    "a sheet with the year in its corner": (workbook(plant=[[2001, *STAGES], *ROWS]), STAGES, ""),
    "a sheet whose rows are this year": (
        workbook(
            plant=[
                [None, "Stage at t+1"],
                ["Stage at t", *STAGES],
                *([stage, *(row[j] for row in PLANT)] for j, stage in enumerate(STAGES)),
            ]
        ),
        STAGES,
        "",
    ),
    "a sheet with a projection beneath": (
        workbook(
            plant=[
                [None, *STAGES],
                *ROWS,
                [],
                ["year", *STAGES],
                [0, 10, 10, 10],
                [1, 69, 6.9, 8.2],
                [2, 55.9, 17.8, 6.4],
            ]
        ),
        STAGES,
        "",
    ),
}

#: Square tables of numbers that are no projection matrix.
OTHER_TABLES = [
    "s,f\n0.3,0\n0.8,1.2\n",
    "lx,mx\n1,0\n0.4,3\n",
    "Px,Fx\n0.3,0\n0.8,1.2\n",
    "age,s,m\n1,0.3,0\n2,0.5,1.2\n3,0.6,2\n",
    "x,nx,bx\n0,100,0\n1,40,1.2\n2,10,2\n",
    "stage,surv,fec\njuvenile,0.3,0\nadult,0.8,1.2\n",
    "stage,P,G,F\nseedling,0,0.2,0\nrosette,0.4,0.3,0.5\nbolter,0.5,0,6.4\n",
    "rate,juvenile,adult\nsurvival,0.3,0.8\nfecundity,0,1.2\n",
    "stage,mean,se\njuvenile,0.3,0.02\nadult,0.8,0.05\n",
    "stage,2001,2002\njuvenile,30,41\nadult,12,15\n",
    "year,juvenile,adult\n2001,30,12\n2002,41,15\n2003,38,17\n",
    '"","s","f"\n"1",0.3,0\n"2",0.8,0.9\n',
    "s,0.3,0.8\nf,0,0.9\n",
    "phi,b\n0.3,0.1\n0.8,0.9\n",
    "annual survival (%),chicks per pair\n30,0\n80,1.2\n",
    "Überleben;Fertilität\n0,3;0\n0,8;1,2\n",
]


@pytest.mark.parametrize("name", FILES)
def test_a_matrix(name):
    source, stages, advice = FILES[name]
    model = following(pk.read_matrix, source, advice)
    order = [model.stages.index(stage) for stage in stages] if stages else [0, 1, 2]
    assert_allclose(model.matrix[order][:, order], PLANT)


@pytest.mark.parametrize("text", OTHER_TABLES)
def test_a_square_table_of_something_else_is_refused(text):
    with pytest.raises(pk.InputError):
        pk.read_matrix(text)


def test_matrices_stacked_under_one_header():
    text = (
        "site,year,stage,young,adult\nnorth,2001,young,0,1.5\nnorth,2001,adult,0.3,0.8\n"
        "north,2002,young,0,2.5\nnorth,2002,adult,0.2,0.7\n"
    )
    first, second = pk.read_matrices(text).values()
    assert (first.matrix.tolist(), second.matrix.tolist()) == (
        [[0, 1.5], [0.3, 0.8]],
        [[0, 2.5], [0.2, 0.7]],
    )


@pytest.mark.parametrize("names", ["S,M,L", "S,J,A", "S,V,F", "eggs,larvae,adults"])
def test_stages_may_have_short_names(names):
    assert pk.read_matrix(f"{names}\n0,0.5,6.4\n0.21,0.48,0\n0,0.27,0.55").matrix.tolist() == PLANT


def test_an_r_array_gives_each_slice():
    layer = ", , 2001\n\n     [,1] [,2]\n[1,]  0.0  1.5\n[2,]  0.3  0.8\n\n"
    text = layer + layer.replace("2001", "2002").replace("1.5", "2.5")
    assert [pk.read_matrix(text, year).matrix[0, 1] for year in ("2001", "2002")] == [1.5, 2.5]


def test_sensitivities_alone_do_not_pass_in_silence():
    text = "$lambda1\n[1] 1.18\n\n$sensitivities\n     [,1] [,2]\n[1,] 0.24 0.19\n[2,] 0.56 0.76\n"
    with pytest.warns(pk.DataWarning, match="may be no projection matrix"):
        pk.read_matrix(text)


def test_a_suggested_range_comes_with_its_sheet():
    book = workbook(
        new=[["", *STAGES, "mine"], *([*row, 9] for row in ROWS)], notes=[["By"], ["AB"]]
    )
    with pytest.raises(pk.InputError) as refusal:
        pk.read_matrix(book)
    options = {name: advised(str(refusal.value), name) for name in ("sheet", "cells")}
    assert pk.read_matrix(book, **options).matrix.tolist() == PLANT


@pytest.mark.parametrize(
    "text",
    [
        "0,0,2\n0.5,0,4,8\n0,0.3,0.8\n",
        "0,0.2,0.9\n0.5,0.1,0.3\n",
        "x,lx,mx\n0,1,0\n1,0.5,2\n2,0.2,3\n3,0,0\n",
        "b,a,stage\n2,0,a\n0.8,0.5,b\n",
        "year,n\n2001,5\n2002,6\n2003,7\n2004,9\n",
    ],
    ids=["a decimal comma", "either end", "a life table", "names at the right", "counts"],
)
def test_no_range_is_suggested_where_none_stands_out(text):
    with pytest.raises(pk.InputError) as refusal:
        pk.read_matrix(text)
    assert "cells='" not in str(refusal.value)


def test_two_capitals_that_may_be_stages_or_rates_are_read_with_a_warning():
    with pytest.warns(pk.DataWarning, match="took S and F to be stages"):
        assert pk.read_matrix("S,F\n0,1.5\n0.3,0.8\n").stages == ("S", "F")


def test_header_names_the_row_of_stages():
    body = "0,1.5\n0.3,0.8\n"
    assert pk.read_matrix(f"plot 7,12\n5,10\n{body}", header=2).stages == ("5", "10")
    assert pk.read_matrix(f"# young,adult\n{body}", header=1).stages == ("young", "adult")
    assert pk.read_matrix(f"s,f\n{body}", header=0).matrix.tolist() == [[0, 1.5], [0.3, 0.8]]
    turned = pk.read_matrix("rows are from\n,a,b\na,0,0.3\nb,1.5,0.8\n", header=2)
    assert turned.matrix.tolist() == [[0, 1.5], [0.3, 0.8]]
    with pytest.raises(pk.InputError, match="that row has no names"):
        pk.read_matrix(body, header=9)


def test_where_picks_matrices_from_a_list_or_a_stack():
    flat = (
        "Species,Treatment,matA\nA,burnt,[0 1 .5 .5]\nA,control,[0 2 .5 .5]\nB,control,[0 3 .5 .5]"
    )
    models = pk.read_matrices(flat, where={"treatment": "control"})
    assert {name: model.matrix[0, 1] for name, model in models.items()} == {"A": 2, "B": 3}
    assert "Kept only the rows with {'treatment': 'control'}" in models["A"].reading
    stack = "year,stage,a,b\n2001,a,0,1\n2001,b,0.3,0.8\n2002,a,0,2\n2002,b,0.2,0.7\n"
    assert pk.read_matrix(stack, where={"year": 2002}).matrix.tolist() == [[0, 2], [0.2, 0.7]]
    with pytest.raises(pk.InputError, match="no row has 1999; there are '2001', '2002'"):
        pk.read_matrix(stack, where={"year": 1999})
    with pytest.raises(pk.InputError, match="no column has that name"):
        pk.read_matrix(stack, where={"site": "north"})


def test_missing_keeps_a_code_out_of_a_matrix():
    text = "wet\n0,999\n0.3,0.8\n\ndry\n0,1.5\n0.3,0.8\n"
    with pytest.warns(pk.DataWarning, match="left out 'wet'.*999, a missing value"):
        assert list(pk.read_matrices(text, missing=999, skip_bad=True)) == ["dry"]
