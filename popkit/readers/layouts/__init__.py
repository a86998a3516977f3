"""Where the matrices are on a sheet.

Read `search.py` first: it tries each layout in turn. Each gives the `Entry` of `grids.py`.
"""
