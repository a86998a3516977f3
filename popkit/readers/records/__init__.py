"""Tables of records: a row for each day, year or individual.

Read `table.py` first, and then `opening.py`, which makes one from a file. Every reader of records
shares `amounts.py`, `years.py` and `repeats.py`. The rest serve one reader each:

- rivers and fires: `times.py`, `clocks.py`, `gauges.py`, `magnitudes.py` and `flows.py`;
- counts and presence: `seasons.py` and `marks.py`;
- censuses: `individuals.py`, `stages.py` and `deaths.py`.
"""
