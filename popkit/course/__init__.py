"""Exercise checks, one module for each lesson; and copying the workbook out."""
