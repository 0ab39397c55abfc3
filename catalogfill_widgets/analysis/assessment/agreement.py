"""Whether a replenished catalog tells the same story as the answer."""

from ...errors import Advice
from ...wording import rounded
from .answer import Assessment
from .reasons import UNUSABLE


def disagreement(answer: Assessment, added: int, alpha: float | None) -> Advice | None:
    """How a fill differs, if its number or the α fitted to it lies outside the 90% interval."""
    if answer.trust == UNUSABLE:
        return None
    (fewest, most), (low, high) = answer.interval("missing"), answer.interval("alpha")
    if not fewest - 1 < added < most + 1:
        expected = f"{rounded(fewest):,.0f} to {rounded(most):,.0f}"
        return Advice(f"This fill disagrees with the answer, which has {expected} missing.")
    if alpha is not None and not low <= alpha <= high:
        return Advice(
            f"This fill disagrees with the answer: its α is {alpha:.2f}, not {low:.2f} to "
            f"{high:.2f}."
        )
    return None
