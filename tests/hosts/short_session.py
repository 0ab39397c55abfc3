"""A little of each dependency, with nothing installed but the project."""

import pkgutil
import tempfile
from importlib import import_module
from pathlib import Path

import pandas as pd

import catalogfill_widgets as cf

NEED_AN_EXTRA = ("catalogfill_widgets.cli.voila_app", "catalogfill_widgets.__main__")


def main(folder):
    for module in pkgutil.walk_packages(cf.__path__, "catalogfill_widgets."):
        if module.name not in NEED_AN_EXTRA:
            import_module(module.name)

    example = cf.example()
    cf.write_catalog(example.observed, folder / "a.csv")
    pd.read_csv(folder / "a.csv").to_excel(folder / "a.xlsx", index=False)
    assert len(cf.read_catalog(folder / "a.xlsx")) == len(example.observed)

    bench = cf.Workbench(folder / "a.csv")
    for tab in ("Replenish", "Catalog"):
        bench.tabs.show(tab)
        assert bench.study.wait(300)
        statuses = [subscription.status for subscription in bench.study._worker._subscriptions]
        assert [status.message for status in statuses if status.state == "failed"] == []
    assert 0.7 < bench.study.replenishment.added_count / len(example.missing) < 1.3
    cf.plot_overview(bench.study.replenishment).savefig(folder / "a.png")
    posterior = cf.sample_etas(example.observed, example.mc + 1, draws=100, seed=0)
    assert posterior.to_dataframe().notna().any(axis=None)
    bench.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
