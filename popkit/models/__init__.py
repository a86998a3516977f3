"""The mathematics: NumPy and SciPy, with no plotting, no files and no species."""
