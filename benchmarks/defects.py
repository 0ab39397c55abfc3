"""Defects planted in the real sequences, and what is found in those sequences as they are."""

import time

import numpy as np

import catalogfill_widgets as cf
from tests.defects.planting import PLANTED

from .common import corpus, real_catalog, real_path, report

#: An outage that takes fewer events than this cannot be told from chance, and changes little.
LEAST_LOST = 20


def main():
    sequences = {row.name: catalog for row, catalog in corpus()}
    found = {name: cf.find_defects(catalog) for name, catalog in sequences.items()}
    report("Real sequences with any defect", sum(map(bool, found.values())))
    serious = {name: defects.warnings for name, defects in found.items() if defects.warnings}
    report("Real sequences with a serious one", len(serious), at_most=len(sequences) // 10)
    for name, warnings in serious.items():
        print(f"    {name}: {warnings[0].finding}")

    for label, (kind, plant) in PLANTED.items():
        named = []
        for seed, catalog in enumerate(sequences.values()):
            spoilt = plant(catalog, np.random.default_rng(seed))
            if kind != "outage" or len(catalog) - len(spoilt) >= LEAST_LOST:
                named.append(kind in {defect.kind for defect in cf.find_defects(spoilt)})
        report(f"Named, of {len(named)}: {label}", 100 * np.mean(named), "%")

    began = time.process_time()
    catalog = real_catalog(name := "horus_1960_2019.csv.gz")
    read = time.process_time()
    cf.find_defects(catalog)
    report(f"Reading {real_path(name).name}, CPU time", read - began, "s")
    report("Finding its defects", time.process_time() - read, "s", at_most=read - began)


if __name__ == "__main__":
    main()
