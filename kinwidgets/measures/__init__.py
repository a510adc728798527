"""What is computed from a result: counts, ages, weights and decompositions."""
