"""The trait that holds one parameter of a study, and the checks on its values."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, TypeAlias

from traitlets import HasTraits, TraitType

from ..catalog import Catalog
from ..completeness.boundary import Region
from ..errors import CatalogError, check_choice, check_count, check_number
from .outline import Corners

#: Takes a parameter's name, a value and the study's catalog; returns the value as it is stored.
Check: TypeAlias = Callable[[str, Any, Catalog], Any]

METHODS = ("bepit", "restore", "etas")
BOUNDARIES = ("automatic", "helmstetter", "blind_time", "windows", "polygon")
FITS = ("observed", "replenished", "censored")


class Parameter(TraitType):
    """A trait whose changes go through ``Study.update``.

    Parameters
    ----------
    estimated
        None means automatic, and reading the trait gives the value that the study works out.
    """

    def __init__(self, check: Check, default: Any = None, *, estimated: bool = False) -> None:
        super().__init__(default, allow_none=default is None)
        self.check = check
        self.initial = default
        self.estimated = estimated

    def checked(self, value: Any, catalog: Catalog) -> Any:
        """The value as it is stored."""
        is_unset = value is None and self.allow_none
        return None if is_unset else self.check(str(self.name), value, catalog)

    def get(self, study: Any, owner: type | None = None) -> Any:
        if self.estimated:
            return getattr(study.snapshot(), str(self.name))
        value = study.given(self.name)
        return _LinkedDict(value, study, str(self.name)) if isinstance(value, dict) else value

    def __set__(self, study: Any, value: Any) -> None:
        study.update(**{str(self.name): value})


def _passed_on(method: Callable[..., Any]) -> Callable[..., Any]:
    def edit(self: "_LinkedDict", *args: Any, **kwargs: Any) -> Any:
        present = self.study.given(self.name)
        edited = present if isinstance(present, dict) else {}
        result = method(edited, *args, **kwargs)
        self.study.update(**{self.name: edited})
        dict.clear(self)
        dict.update(self, edited)
        return self if result is edited else result

    return edit


class _LinkedDict(dict[str, Any]):
    """A parameter that is a dict. An edit in place is a change of the study like any other."""

    def __init__(self, items: dict[str, Any], study: Any, name: str) -> None:
        super().__init__(items)
        self.study, self.name = study, name

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)

    __setitem__, __delitem__ = _passed_on(dict.__setitem__), _passed_on(dict.__delitem__)
    __ior__, update = _passed_on(dict.__ior__), _passed_on(dict.update)
    pop, popitem = _passed_on(dict.pop), _passed_on(dict.popitem)
    clear, setdefault = _passed_on(dict.clear), _passed_on(dict.setdefault)


def parameters_of(kind: type[HasTraits]) -> dict[str, Parameter]:
    """The parameters of a study's class, by name."""
    traits = kind.class_traits().items()
    return {name: trait for name, trait in traits if isinstance(trait, Parameter)}


def unshared(value: Any) -> Any:
    """A parameter's value that its receiver may edit. Only dicts can be."""
    return dict(value) if isinstance(value, dict) else value


def number(**bounds: float) -> Check:
    return lambda name, value, catalog: check_number(name, value, **bounds)


def count(least: int) -> Check:
    # Large seeds must not pass through a float.
    def check(name: str, value: Any, catalog: Catalog) -> int:
        check_count(name, value, least=least)
        return int(value)

    return check


def choice(choices: Collection[Any]) -> Check:
    def check(name: str, value: Any, catalog: Catalog) -> Any:
        check_choice(name, value, choices)
        return value

    return check


def instance(kind: type) -> Check:
    def check(name: str, value: Any, catalog: Catalog) -> Any:
        if not isinstance(value, kind):
            raise CatalogError(f"{name} must be a {kind.__name__}, not {type(value).__name__}.")
        return value

    return check


def time(name: str, value: Any, catalog: Catalog) -> float:
    return catalog.to_days(value)


def interval(name: str, value: Any, catalog: Catalog) -> tuple[float, float]:
    start, end = _pair(name, value, catalog.to_days)
    if not start < end:
        raise CatalogError(f"{name} must be a start and a later end, not {value!r}.")
    return start, end


def corners(name: str, value: Any, catalog: Catalog) -> Corners:
    try:
        return tuple(tuple(int(index) for index in part) for part in value)
    except (TypeError, ValueError):
        raise CatalogError(
            f"{name} must list vertex numbers for each part of the region."
        ) from None


def polygon_with_corners(name: str, value: Any, catalog: Catalog) -> tuple[Any, ...]:
    """The parts of a region and its corners as plain numbers, and the ``rate`` that filled it."""
    try:
        parts, handles, rate = value
        vertices = tuple(tuple(map(tuple, x.tolist())) for x in Region.from_parts(parts).parts)
    except (TypeError, ValueError):
        raise CatalogError(f"{name} is kept by the study. Set region instead.") from None
    return vertices, None if handles is None else corners(name, handles, catalog), rate


def check_together(values: Mapping[str, Any]) -> None:
    """Refuse parameters that are each valid, but contradict one another."""
    region, corners = values["region"], values["corners"]
    if (region is None) == (values["boundary"] == "polygon"):
        raise CatalogError("A region goes with boundary='polygon'. Give both, or neither.")
    if corners is not None:
        sizes = [len(part) for part in region.parts] if region else []
        if len(sizes) != len(corners) or not all(map(_are_corners, corners, sizes)):
            raise CatalogError("The corners do not match the region. Leave corners out.")


def _are_corners(indices: tuple[int, ...], size: int) -> bool:
    is_rising = list(indices) == sorted(set(indices))
    return len(indices) >= 3 and is_rising and indices[0] == 0 and indices[-1] < size


def _pair(name: str, value: Any, convert: Callable[[Any], float]) -> tuple[float, float]:
    try:
        first, second = value
    except (TypeError, ValueError):
        raise CatalogError(f"{name} must be a pair of values, not {value!r}.") from None
    return convert(first), convert(second)
