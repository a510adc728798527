"""From a file's blocks to the values of one place, period and sex."""
