"""Copy as Python: a study as calls to the plain functions.

Text reaches the script only through ``repr``, so a name from a user's file stays a string.
"""

from .assessment import assessment_code
from .b_change import b_change_code
from .etas import etas_code
from .forecast import forecast_code
from .hawkes import hawkes_code
from .replenish import replenish_code
from .selection import selection_code
from .snapshot import Snapshot
from .space import space_code


def script(snapshot: Snapshot) -> str:
    """Code that prints the answer, the number added, the fits, and what other tabs were set to."""
    lines = [
        "import catalogfill_widgets as cf",
        "",
        *selection_code(snapshot),
        f"mc = {float(snapshot.mc)!r}",
        *replenish_code(snapshot),
        "print(result)",
        "",
        *assessment_code(snapshot),
        "",
        *b_change_code(snapshot),
        *etas_code(snapshot),
        *forecast_code(snapshot),
        *space_code(snapshot),
        *hawkes_code(snapshot),
    ]
    return "\n".join(lines) + "\n"
