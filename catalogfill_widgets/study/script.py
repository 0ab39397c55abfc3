"""Copy as Python: a study as calls to the plain functions.

Text reaches the script only through ``repr``, so a name from a user's file stays a string.
"""

from .etas import etas_code
from .replenish import replenish_code
from .selection import selection_code
from .snapshot import Snapshot


def script(snapshot: Snapshot) -> str:
    """Code that prints the number added and the three ETAS fits."""
    lines = [
        "import catalogfill_widgets as cf",
        "",
        *selection_code(snapshot),
        f"mc = {float(snapshot.mc)!r}",
        *replenish_code(snapshot),
        "print(result)",
        "",
        *etas_code(snapshot),
    ]
    return "\n".join(lines) + "\n"
