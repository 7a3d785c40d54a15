"""Every --help reads well on a terminal of the usual width."""

import re

import pytest
from programs import HBF, HBFD, commands, output


@pytest.mark.parametrize("words", [[HBFD], [HBF], *([HBF, name] for name in commands())],
                         ids=lambda words: words[-1].rpartition("/")[2])
def test_it_fits_80_columns_and_each_option_is_followed_by_its_text(words):
    lines = output(*words, "--help").splitlines()
    assert lines[0].startswith("Usage: ")
    assert not [line for line in lines if len(line) > 80 or line.endswith(" ")]
    assert not [line for line in lines if re.fullmatch(r"  --[\w-]+( [A-Z]+)?", line)]
