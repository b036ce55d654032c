"""Plumbing, which a reader of the model can pass over. Its names may change between releases."""
