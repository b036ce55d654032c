"""Experiments that the paper proposed but did not run. Each is a `Model` with more parameters."""
