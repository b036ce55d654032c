import pytest

from endogamy import sweeps
from endogamy.sweeps.rechecking import find_edit


class Runs:
    """Counts the runs that sweeps start, and calls `then` in place of run number `limit`.

    Runs that only check saved ones are counted apart, as `checks`.
    """

    def __init__(self, summarise_run):
        self.summarise_run, self.count, self.limit, self.then = summarise_run, 0, None, None
        self.checking, self.checks = False, 0

    def find_edit(self, *arguments):
        self.checking = True
        try:
            return find_edit(*arguments)
        finally:
            self.checking = False

    def __call__(self, *arguments):
        if self.checking:
            self.checks += 1
            return self.summarise_run(*arguments)
        if self.count == self.limit:
            self.limit = None
            self.then()
        self.count += 1
        return self.summarise_run(*arguments)

    def interrupt(self, after, **request):
        """Start a sweep, press Ctrl-C after some runs, and count from zero again."""

        def ctrl_c():
            raise KeyboardInterrupt

        self.count, self.limit, self.then = 0, after, ctrl_c
        with pytest.raises(KeyboardInterrupt) as caught:
            sweeps.sweep(**request)
        self.count = 0
        return caught


@pytest.fixture
def runs(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    runs = Runs(sweeps.running.summarise_run)
    monkeypatch.setattr(sweeps.running, "summarise_run", runs)
    monkeypatch.setattr(sweeps.saving, "find_edit", runs.find_edit)
    return runs
