"""How often each opening sentence of `endogamy measure` appears where it is false, and where it is true.

Run `python -m benchmarks.report_errors`. The tests draw fewer samples from the same societies.
"""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from benchmarks.report_societies import SOCIETIES, Society
from endogamy.observed import Measurement, measure
from endogamy.observed.reporting.sentences import Sentence

SEED = 1
SAMPLES = 100  # of each society at each size


def pattern(sentence: Sentence) -> str:
    """A regular expression for a sentence, whatever fills its blanks. No blank holds a sentence's end."""
    fixed_words = re.split(r"\{\w+\}", sentence)
    return r"(?:(?!\. ).)*?".join(map(re.escape, fixed_words))


def sampled(society: Society, couples: int, random: np.random.Generator) -> Measurement:
    """The measurement of a fresh sample. The parts are of equal size on average."""
    shares = np.array([part / part.sum() for part in society.parts])
    cells = random.choice(shares.size, couples, p=shares.ravel() / len(shares))
    part, wife, husband = np.unravel_index(cells, shares.shape)
    sample = pd.DataFrame({"wife": wife, "husband": husband})
    if society.record:
        sample = society.record(sample, random)
    if len(shares) == 1:
        return measure(sample, resamples=1, **society.options)
    return measure(sample.assign(part=part), by="part", resamples=1, **society.options)


def appearances(societies: Iterable[Society], samples: int, seed: int) -> pd.DataFrame:
    """A row for each society, size and sentence judged there, with the percentage of reports that say it."""
    rows = []
    for society in societies:
        random = np.random.default_rng([seed, *society.name.encode()])  # so that one can be rerun alone
        for couples in society.sizes:
            openings = [sampled(society, couples, random).lead for _ in range(samples)]
            if society.withdrawn_by:
                openings = ["" if society.withdrawn_by in text else text for text in openings]
            for sentence in sorted(society.true | society.false):
                said = [bool(re.search(pattern(sentence), text)) for text in openings]
                rows.append(
                    (sentence.name, sentence in society.true, society.name, couples, 100 * np.mean(said))
                )
    return pd.DataFrame(rows, columns=["sentence", "is true", "society", "couples", "said"])


def main() -> None:
    """Print each sentence's worst setting where it is false, and where it is true."""
    found = appearances(SOCIETIES, SAMPLES, SEED)
    false, true = found[~found["is true"]], found[found["is true"]]
    worst_false = false.loc[false.groupby("sentence")["said"].idxmax()]
    worst_true = true.loc[true.groupby("sentence")["said"].idxmin()]
    settings = len(found.drop_duplicates(["society", "couples"]))
    print(f"{len(SOCIETIES)} societies in {settings} settings, with {SAMPLES} samples of each\n")
    for title, worst in [
        ("Most often where false (%)", worst_false),
        ("Least often where true (%)", worst_true),
    ]:
        print(title, worst.drop(columns="is true").to_string(index=False), sep="\n", end="\n\n")


if __name__ == "__main__":
    main()
