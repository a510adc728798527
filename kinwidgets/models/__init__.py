"""The kin network as one table, and the models that run on it."""
