import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from catalogfill_widgets.models.fitting.diagnostics import chain_diagnostics, mixing_warnings


@pytest.fixture(scope="module")
def diagnostics():
    noise = np.random.default_rng(0).standard_normal(8000)
    chain = np.repeat(np.arange(4), 2000)
    columns = {
        "independent": noise,
        "sticky": lfilter([1], [1, -0.6], noise),
        "apart": noise + chain,
    }
    return chain_diagnostics(pd.DataFrame({"chain": chain, **columns, "held": 1.0}))


def test_effective_size_is_that_of_an_autoregression(diagnostics):
    assert diagnostics.loc["independent", "ess"] == pytest.approx(8000, rel=0.1)
    assert diagnostics.loc["sticky", "ess"] == pytest.approx(8000 * 0.4 / 1.6, rel=0.15)
    assert diagnostics.loc["held"].isna().all()


def test_only_poor_chains_warn(diagnostics):
    assert "disagree about apart" in mixing_warnings(diagnostics)[0]
    assert mixing_warnings(diagnostics.drop("apart")) == []
    assert "sticky" in mixing_warnings(diagnostics.drop("apart"), least_size=5000)[0]
