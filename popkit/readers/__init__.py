"""People's files in, models and tables out."""
