"""The built-in examples, by name."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Seed
from ..errors import check_choice
from ..models.etas.parameters import EtasParameters
from . import simulated as simulated_examples
from .hawkes import HAWKES_EXAMPLES
from .real import REAL_SEQUENCES, download_sequence
from .simulated import Example, simulate_example

_SEQUENCE: dict[str, Any] = {
    "parameters": EtasParameters(mu=0.6, k=0.006, alpha=2.2, c=0.02, p=1.12),
    "mc": 2.0,
    "end": 365,
    "mainshocks": [(120, 7.2)],
    "g": 4.7,
}
_ETAS_SETTINGS: dict[str, dict[str, Any]] = {
    "sequence": {
        **_SEQUENCE,
        "description": "A simulated M7.2 sequence whose small early aftershocks went unrecorded.",
    },
    "blurred": {
        **_SEQUENCE,
        "sigma": 0.2,
        "g": 4.4,
        "description": "A simulated M7.2 sequence in which detection fades gradually.",
    },
    "complete": {
        **_SEQUENCE,
        "mainshocks": [(120, 6.8)],
        "g": None,
        "description": "A simulated M6.8 sequence with nothing missing.",
    },
    "three_mainshocks": {
        "parameters": EtasParameters(mu=3.0, k=0.006, alpha=2.05, c=0.007, p=1.1),
        "mc": 2.0,
        "end": 60,
        "mainshocks": [(30, 6.5), (30.11, 6.4), (31.17, 7.3)],
        "g": 4.9,
        "description": (
            "A simulated stand-in for Kumamoto 2016: M6.5, M6.4 and M7.3 within 28 hours, "
            "each followed by a gap."
        ),
    },
    "mixed_mainshocks": {
        "parameters": EtasParameters.from_inlabru(mu=0.1, k=0.089, alpha=2.29, c=0.11, p=1.08),
        "mc": 2.5,
        "end": 5000,
        "mainshocks": [(500, 6.0), (2000, 5.0), (3500, 4.0)],
        "max_magnitude": 4.5,
        "g": None,
        "description": (
            "Simulated M6, M5 and M4 sequences, fully recorded. Mainshocks of different sizes "
            "tell K and α apart."
        ),
    },
}
_OTHER_SIMULATIONS = {
    "quiescence": simulated_examples.quiescence,
    "bepit_paper": simulated_examples.bepit_paper,
    "eruptions": simulated_examples.eruptions,
}
#: The examples that need no network.
SIMULATED_NAMES = (*_ETAS_SETTINGS, *_OTHER_SIMULATIONS, *HAWKES_EXAMPLES)


def example(name: str = "sequence", seed: Seed = 0) -> Example:
    """A catalog to try the methods on. A simulated one comes with its truth.

    Parameters
    ----------
    name
        ``"sequence"``: one mainshock and its gap. ``"three_mainshocks"``: like Kumamoto.
        ``"blurred"``: a gap with a soft edge. ``"complete"``: no gap. ``"quiescence"``: a drop
        in rate. ``"mixed_mainshocks"``: for the trade-off between K and α. ``"bepit_paper"``:
        that paper's Example 2. ``"eruptions"``: like Hakone. Names that begin with
        ``"hawkes-"`` are the Hawkes paper's simulations. Real sequences, such as
        ``"ridgecrest"``, are downloaded once. An unknown name lists them all.
    seed
        Each seed gives another simulation of the same model.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> sequence = cf.example("sequence", seed=1)
    >>> len(sequence.observed) + len(sequence.missing) == len(sequence.truth)
    True
    """
    check_choice("name", name, example_names())
    if name in REAL_SEQUENCES:
        real = REAL_SEQUENCES[name]
        return Example(name, real.description, download_sequence(name), real.mc)
    if name in _ETAS_SETTINGS:
        made = simulate_example(**_ETAS_SETTINGS[name], name=name, seed=seed)
    elif name in HAWKES_EXAMPLES:
        made = simulated_examples.hawkes_paper(name, HAWKES_EXAMPLES[name], seed)
    else:
        made = _OTHER_SIMULATIONS[name](seed)
    return replace(made, seed=int(seed)) if isinstance(seed, int | np.integer) else made


def example_names() -> tuple[str, ...]:
    """The names that `example` knows."""
    return (*SIMULATED_NAMES, *REAL_SEQUENCES)
