"""From a sheet's rows to blocks of numbers under their headings, found by structure."""
