from functools import cache

import pytest

import catalogfill_widgets as cf
from catalogfill_widgets.errors import muted_warnings
from catalogfill_widgets.examples.hawkes import HAWKES_EXAMPLES


@pytest.fixture(autouse=True)
def warnings_stay_on_results(request):
    """Short chains warn that they are short. Tests read ``.warnings`` instead."""
    if "is_issued" in request.node.name:
        yield
    else:
        with muted_warnings():
            yield


@pytest.fixture(scope="session")
def catalog():
    """Some 200 simulated events of magnitude 4 or more."""
    return HAWKES_EXAMPLES["hawkes-mark-dependent"].simulate(0).select(end=2500)


@pytest.fixture(scope="session")
def fit(catalog):
    """A short fit of each kernel, with the last 500 days held out."""
    return cache(
        lambda kernel, **choices: cf.sample_hawkes(
            catalog, 4, kernel=kernel, end=2000, sweeps=400, chains=2, seed=0, **choices
        )
    )
