"""Print the tables of docs/benchmark.md."""

from benchmarks import speed, sweeps
from endogamy.notebook import markdown_table

for measure in (speed.peers, speed.scaling, speed.whole_experiment, speed.extensions, speed.explorer):
    print(markdown_table(measure(), 2 if measure is speed.peers else 1), end="\n\n", flush=True)
sweeps.main()
