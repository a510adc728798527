"""From the chosen values to survival and fertility by single year of age."""
