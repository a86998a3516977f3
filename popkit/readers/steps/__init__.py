"""The steps that every reader shares.

Read `sheet.py` first. `text.py` and `workbooks.py` make a `Sheet`; `headers.py` finds the table on
it; `numbers.py`, `dates.py` and `units.py` read the cells.
"""
