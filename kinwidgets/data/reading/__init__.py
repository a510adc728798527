"""Read users' tables of mortality and fertility, as they were downloaded or saved.

A file passes through `files` (bytes to rows), `header` (what each column means) and `scan` (the
chosen rows). `mortality` and `fertility` then turn them into single-year schedules.
"""
