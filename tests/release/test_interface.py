from pathlib import Path

import pytest

from tests.release.interface import interface, required

RELEASES = sorted(Path(__file__).parent.glob("*.txt"))


@pytest.fixture(scope="module")
def today():
    return interface()


@pytest.fixture(params=RELEASES, ids=lambda path: path.stem)
def released(request):
    """What a release promised, which includes all that the earlier ones did."""
    so_far = RELEASES[: RELEASES.index(request.param) + 1]
    return {line for path in so_far for line in path.read_text("utf-8").splitlines()}


def test_nothing_that_was_released_has_gone(today, released):
    assert sorted(released - today) == []


def test_no_released_function_requires_a_new_argument(today, released):
    new = required(today) - released
    assert sorted(line for line in new if line.rpartition("(")[0] in released) == []
