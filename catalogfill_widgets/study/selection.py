"""The catalog of a study, and the part of it that is selected."""

import hashlib

from platformdirs import user_cache_path
from traitlets import HasTraits

from ..catalog import Catalog
from ..errors import CatalogError
from ..examples.simulated import Example
from ..io.atomic import atomic_write
from . import parameters as checks
from .file import SUFFIX, study_bytes
from .memory import Reader, remembered
from .parameters import Parameter
from .wording import code_arguments


class SelectionSettings(HasTraits):
    """Where the catalog came from, and how it is cropped."""

    catalog = Parameter(checks.instance(Catalog), Catalog([], []))
    example = Parameter(checks.instance(Example))
    loader = Parameter(checks.instance(str))
    selection = Parameter(checks.limits, {})


class SelectionResults(Reader):
    """The selected events."""

    @property
    @remembered
    def selected(self) -> Catalog:
        """The catalog, cropped to the selection."""
        selected = self.given("catalog").select(**self.given("selection"))
        if len(selected) == 0:
            raise CatalogError("No event is selected. Widen the selection, or clear it.")
        return selected

    @property
    @remembered
    def missing(self) -> Catalog | None:
        """The truly missing events within the selection, where the catalog is simulated."""
        example: Example | None = self.given("example")
        if example is None or example.missing is None:
            return None
        return example.missing.select(**self.given("selection"))


def selection_code(snapshot: SelectionResults) -> list[str]:
    """Lines of the script that define ``catalog``."""
    selection = snapshot.given("selection")
    cropping = [f"catalog = catalog.select({code_arguments(**selection)[2:]})"] if selection else []
    return [*_loading(snapshot), *cropping]


def _loading(snapshot: SelectionResults) -> list[str]:
    if loader := snapshot.given("loader"):
        return [f"catalog = {loader}"]
    return [
        "# This catalog was not opened from a file on this computer, so a copy was kept.",
        f"catalog = cf.Study({_keep_copy(snapshot)!r}).catalog",
    ]


def _keep_copy(snapshot: SelectionResults) -> str:
    content = study_bytes({"catalog": snapshot.given("catalog"), "example": None, "region": None})
    folder = user_cache_path("catalogfill_widgets", appauthor=False) / "copies"
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{hashlib.sha256(content).hexdigest()[:12]}{SUFFIX}"
    with atomic_write(path) as file:
        file.write(content)
    return str(path)
