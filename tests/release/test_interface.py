from pathlib import Path

import pytest

from tests.release.interface import interface, required

RELEASES = sorted(Path(__file__).parent.glob("*.txt"))


@pytest.fixture(scope="module")
def today():
    return interface()


@pytest.fixture(params=RELEASES, ids=lambda path: path.stem)
def released(request):
    return set(request.param.read_text("utf-8").splitlines())


def test_nothing_that_was_released_has_gone(today, released):
    assert sorted(released - today) == []


def test_no_released_function_requires_a_new_argument(today, released):
    new = required(today) - released
    assert sorted(line for line in new if line.rpartition("(")[0] in released) == []
