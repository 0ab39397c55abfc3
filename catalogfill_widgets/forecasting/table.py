"""The forecast table that seismologists know, in words and in the layout of the USGS."""

import time
from typing import Any

import numpy as np
import pandas as pd

from ..catalog import Catalog
from ..wording import two_figures
from .constants import (
    ADVISORY_MONTH_FROM,
    ADVISORY_YEAR_FROM,
    MILLISECONDS_PER_DAY,
    MONTH,
    TABLE_MAGNITUDES,
    YEAR,
)

WINDOWS = {"1 day": 1.0, "1 week": 7.0, "1 month": MONTH, "1 year": YEAR}
TABLE_KEY = "Chance of one or more (and 95% range of their number)"
NOT_OFFICIAL = "This forecast is for research and teaching. It is not an official warning."


def table_magnitudes(mainshock: float) -> list[float]:
    """3 to 7, with smaller ones for a small shock and larger ones for a great one."""
    lowest = min(TABLE_MAGNITUDES[0], np.floor(mainshock) - 1)
    highest = max(lowest + np.ptp(TABLE_MAGNITUDES), min(np.floor(mainshock), 9))
    return [float(magnitude) for magnitude in np.arange(lowest, highest + 1)]


def advisory_window(age: float) -> str:
    """The window that the USGS puts first, so many days after the mainshock."""
    if age < ADVISORY_MONTH_FROM:
        return "1 week"
    return "1 month" if age < ADVISORY_YEAR_FROM else "1 year"


def percent(chance: float) -> str:
    """A chance that is never rounded to impossible or to certain."""
    if chance > 0.99:
        return ">99%"
    if chance < 0.0001:
        return "<0.01%"
    return f"{100 * chance:.0f}%" if chance >= 0.0095 else f"{100 * chance:.1g}%"


def in_words(table: pd.DataFrame) -> pd.DataFrame:
    """A row for each magnitude and a column for each window: "chance (range)"."""
    cells: dict[str, dict[str, str]] = {}
    for row in table.to_dict("records"):
        spread = f" ({_brief(row['low'])}-{_brief(row['high'])})" * (row["high"] > 0)
        column = cells.setdefault(row["window"], {})
        column[f"M ≥ {row['magnitude']:g}"] = percent(row["chance"]) + spread
    for window, chance in table.groupby("window")["chance_of_larger"].first().dropna().items():
        cells[str(window)]["Larger shock"] = percent(chance)
    return pd.DataFrame(cells)


def _brief(count: int) -> str:
    """Two figures are all that the end of a wide range means."""
    for size, suffix, least in ((1e6, "M", 1e6), (1e3, "k", 1e4)):
        if count >= least:
            return f"{two_figures(count / size)}{suffix}"
    return f"{count:,}"


def usgs_layout(
    table: pd.DataFrame, since_mainshock: Catalog, start: float, parameters: dict[str, float]
) -> dict[str, Any]:
    """The keys of the USGS's forecast.json. Its times are milliseconds since 1970."""
    begins = round(since_mainshock.to_dates(start)[0].timestamp() * 1000)
    windows = [
        {
            "timeStart": begins,
            "timeEnd": begins + round(WINDOWS[str(label)] * MILLISECONDS_PER_DAY),
            "label": str(label).title(),
            "bins": [
                {
                    "magnitude": row["magnitude"],
                    "p95minimum": row["low"],
                    "p95maximum": row["high"],
                    "probability": row["chance"],
                    "median": row["median"],
                }
                for row in rows.to_dict("records")
            ],
            "aboveMainshockMag": {
                "magnitude": parameters["magMain"],
                "probability": float(rows["chance_of_larger"].iloc[0]),
            },
        }
        for label, rows in table.groupby("window", sort=False)
    ]
    return {
        "creationTime": round(time.time() * 1000),
        "expireTime": windows[-1]["timeEnd"],
        "advisoryTimeFrame": advisory_window(start - since_mainshock.start).title(),
        "template": "Mainshock",
        "injectableText": NOT_OFFICIAL,
        "observations": [
            {"magnitude": magnitude, "count": int(since_mainshock.above(magnitude).sum())}
            for magnitude in table["magnitude"].unique().tolist()
        ],
        "model": {
            "name": "catalogfill_widgets: Bayesian average of Omori and ETAS models",
            "reference": "docs/methods/forecasts.md",
            "parameters": parameters,
        },
        "forecast": windows,
    }
