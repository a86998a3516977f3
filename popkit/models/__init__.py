"""The mathematics: NumPy and SciPy, with no plotting, no files and no species.

There is a folder for each family of models, whose `__init__.py` says which file to read first.

logistic    floods and fire (Lesson 1)
seasonal    decline in a population with two seasons (Lesson 2)
matrix      populations in stages
crossing    their recovery and threshold times (Lessons 3 and 4)
seedbank    seeds in disturbed soil (Lesson 5)

Every family uses `checks` for its input, and `results` for its output. `sweep` runs any model over
a grid. `uncertainty` carries sampling error from a matrix's rates to any of its results.
"""
