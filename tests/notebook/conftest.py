"""These tests need IPython and a tiny project, as those of the build do. `make quick` leaves them out."""

from project.conftest import root, run_cells, shell, tiny

__all__ = ["root", "run_cells", "shell", "tiny"]
