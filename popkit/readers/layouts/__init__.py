"""Where the matrices are on a sheet.

Read `search.py` first: it tries each layout in turn, and each gives the `Entry` of `grids.py`.
`lists.py` and `brackets.py` do so directly. `named.py` and `blocks.py` find a `Block`, which
`squares.py` checks with `lookalikes.py` and `axes.py`.
"""
