"""What the text in a cell means: numbers, years, ages, places and the names of measures."""
