import numpy as np
import pytest

from tests.widgets.soak import QUICK_TABLES, User, differences, upload, uploads, watched

pytestmark = pytest.mark.filterwarnings("ignore::catalogfill_widgets.CatalogWarning")


def test_after_random_use_the_screen_and_the_exports_are_those_of_a_fresh_study():
    bench, rng = watched(upload("one.csv", uploads()["one.csv"])), np.random.default_rng(0)
    user = User(bench, rng)
    try:
        for _ in range(4):
            for _ in range(8):
                user.act()
            assert differences(bench, rng, QUICK_TABLES, most_exports=2) == [], user.log
    finally:
        bench.close()
        bench.study.wait(60)
