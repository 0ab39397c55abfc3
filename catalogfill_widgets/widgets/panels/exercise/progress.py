"""A student's progress, as the panel shows it."""

from collections.abc import Sequence

from .... import palette
from ....teaching.work import Sheet
from ....wording import counted

_ANSWERS_SHOWN = 5


def progress_html(sheets: Sequence[Sheet]) -> str:
    """A dot for each exercise, which is filled once it is passed."""
    passed = [sheet.outcome.startswith("passed") for sheet in sheets]
    dots = "".join(
        f'<span title="{number}: {sheet.outcome}">{"●" if is_passed else "○"}</span>'
        for number, (sheet, is_passed) in enumerate(zip(sheets, passed, strict=True), 1)
    )
    return (
        f'<span style="color:{palette.TRUE};margin-right:6px">{dots}</span>'
        f"{sum(passed)} of {len(passed)} passed"
    )


def tries_html(sheet: Sheet, are_numbers: bool) -> str:
    """How one exercise stands, and its latest answers."""
    answers = [attempt.answer for attempt in sheet.tries if attempt.answer is not None]
    if not answers:
        return f"&nbsp; {sheet.outcome.capitalize()}." * bool(sheet.tries)
    if are_numbers:
        latest = (" and ".join(f"{x:g}" for x in each) for each in answers[-_ANSWERS_SHOWN:])
        listed = "… " * (len(answers) > _ANSWERS_SHOWN) + "; ".join(latest)
    else:
        listed = counted(len(answers), "polygon")
    return f"&nbsp; {sheet.outcome.capitalize()}. Your answers so far: {listed}."
