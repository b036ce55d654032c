"""Whatever releases 1.0.0 and 1.1.0 read correctly in their own tests is still read in the same way.

corpus/files.tar.xz holds each made-up input that those tests gave to `measure`. A DataFrame is stored as
Parquet under the ending .frame, and a long one is thinned to about 400 rows. Each line of
corpus/expected.jsonl has a file, its options, and what the release made of them. Never change a line.
"""

import io
import json
import math
import tarfile
from pathlib import Path

import pandas as pd
import pytest
from observed.samples import quickly, read

pytestmark = pytest.mark.slow  # the other files here check the same kinds of input

CORPUS = Path(__file__).with_name("corpus")
CASES = [json.loads(line) for line in (CORPUS / "expected.jsonl").read_text(encoding="utf-8").splitlines()]


@pytest.fixture(scope="module")
def files():
    with tarfile.open(CORPUS / "files.tar.xz") as archive:
        return {member.name: archive.extractfile(member).read() for member in archive}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_the_couples_levels_and_correlation_are_the_releases(case, files, tmp_path):
    content = files[case["file"]]
    if case["file"].endswith(".frame"):
        result = quickly(pd.read_parquet(io.BytesIO(content)), **case["options"])
    else:
        result = read(tmp_path, content, **case["options"])
    assert (result.couples, result.missing) == pytest.approx((case["couples"], case["missing"]))
    assert list(result.levels) == case["levels"]
    if case["correlation"] is None:
        assert math.isnan(result.correlation)
    else:
        assert result.correlation == pytest.approx(case["correlation"], abs=1e-8)


def test_every_file_is_pinned(files):
    assert {case["file"] for case in CASES} == set(files)
