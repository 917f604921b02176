from itertools import islice

import pytest

from tests.fuzz.fuzzer import READERS, trials


@pytest.mark.parametrize("reader", READERS)
def test_damaged_files_are_read_or_refused(reader, tmp_path):
    outcomes = set()
    for _, outcome in islice(trials(reader, tmp_path, seed=1), 100):
        if isinstance(outcome, Exception):
            raise outcome
        outcomes.add(outcome)
    assert outcomes == {"read", "refused"}
