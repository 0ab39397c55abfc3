"""A made-up network whose sequences are known."""

import numpy as np

import catalogfill_widgets as cf

#: Day, magnitude, degrees east and north of the centre, aftershocks, and their spread in km.
PLANTED = [
    (1500, 6.8, 0.0, 0.0, 900, 12),
    (400, 6.1, 2.0, -1.5, 500, 6),
    (1502, 5.6, -2.0, 1.5, 300, 4),
    (3000, 5.3, 0.1, 0.0, 200, 3),
]


def network(seed, centre=(13.0, 42.0), planted=PLANTED, background=6000):
    """Ten years of steady events in a box of 6°, and an Omori sequence after each shock."""
    rng = np.random.default_rng(seed)

    def sizes(count):
        return np.minimum(2 + rng.exponential(0.43, count), 5.0)

    parts = [
        (rng.uniform(0, 3650, background), sizes(background), *rng.uniform(-3, 3, (2, background)))
    ]
    for day, magnitude, east, north, count, spread in planted:
        lags = 0.01 * 10 ** rng.uniform(0, 4, count) - 0.01
        offsets = rng.normal(0, spread / 111.2, (2, count))
        offsets[0] /= np.cos(np.radians(centre[1] + north))
        parts.append(([day], [magnitude], [east], [north]))
        parts.append((day + lags, sizes(count), east + offsets[0], north + offsets[1]))
    time, magnitude, east, north = map(np.concatenate, zip(*parts, strict=True))
    return cf.Catalog(
        time,
        magnitude.round(1),
        longitude=((centre[0] + east + 180) % 360 - 180).round(4),
        latitude=(centre[1] + north).round(4),
        depth=rng.uniform(0, 20, len(time)).round(1),
        origin="2000-01-01",
        name="network",
    )
