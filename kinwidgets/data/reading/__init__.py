"""Read users' tables of mortality and fertility, as they were downloaded or saved.

A file passes through four folders in turn: `formats`, `tables`, `choosing` and `schedules`. All
use `language` to read a cell. `reading` runs them for a `request`, and `rates` is the way in.
A fault that an argument can mend is raised as one of the `refusals`, which spell that argument out.
"""
