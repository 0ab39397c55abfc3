import os
from functools import cache
from pathlib import Path

import pytest
from hypothesis import settings

import catalogfill_widgets as cf

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

DATA = Path(os.environ.get("CATALOGFILL_DATA", Path(__file__).parents[2] / "shared" / "data"))


def pytest_collection_modifyitems(items):
    """A public name's example must run when pasted, so it does not see its module's names."""
    for item in items:
        if isinstance(item, pytest.DoctestItem) and {*item.name.split(".")} & {*cf.__all__}:
            item.dtest.globs = {"__name__": "__main__"}


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real catalogs and format samples, which the project does not ship."""
    if not DATA.is_dir():
        # A CI host that cannot have them says so, and no other CI may pass without them.
        is_required = os.environ.get("CI") and not os.environ.get("CATALOGFILL_DATA_OPTIONAL")
        give_up = pytest.fail if is_required else pytest.skip
        give_up("the real catalogs are absent: set CATALOGFILL_DATA to their folder")
    return DATA


@pytest.fixture(scope="session")
def real_catalog(shared_data):
    """Read a real catalog by its file name, once."""
    return cache(lambda name: cf.read_catalog(shared_data / "catalogs" / name))
