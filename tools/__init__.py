"""Programs for those who maintain the workbook. `run.py` calls them."""
