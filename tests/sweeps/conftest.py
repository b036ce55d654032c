import pytest

from endogamy import sweeps


class Runs:
    """Counts the runs that sweeps start, and calls `then` in place of run number `limit`."""

    def __init__(self, summarise_run):
        self.summarise_run, self.count, self.limit, self.then = summarise_run, 0, None, None

    def __call__(self, *arguments):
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
    monkeypatch.setattr(sweeps.running, "summarise_run", Runs(sweeps.running.summarise_run))
    return sweeps.running.summarise_run
