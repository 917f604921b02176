"""Record arrays whose fields mypy can check.

A record is declared as a class of annotations. The class is never instantiated: `new_records` makes
the numpy array that it describes, and numba gives the fields of an element as attributes.

    class Link(Fields):
        bus: Index
        length: float

    links = new_records(Link, 8)
    links["length"]    # in Python, a column
    links[3].length    # in a kernel, a float
"""

from functools import cache
from typing import TYPE_CHECKING, Annotated, Any, Generic, TypeVar, cast, get_type_hints, overload

import numpy as np

# Integers narrower than the plain `int` of 64 bits. An unsigned index spares numba's test for a negative one.
Index = Annotated[int, "u4"]
Int32 = Annotated[int, "i4"]
Int8 = Annotated[int, "i1"]
UInt64 = Annotated[int, "u8"]


class Fields:
    """The base of a record's declaration. Python code reads a field as `record["name"]`."""

    if TYPE_CHECKING:

        def __getitem__(self, field: str) -> Any: ...
        def __setitem__(self, field: str, value: Any) -> None: ...


Kind = TypeVar("Kind")


class RecordArray(np.ndarray[Any, np.dtype[Any]], Generic[Kind]):
    """The type of a numpy array of one kind of record. It serves annotations only."""

    if TYPE_CHECKING:

        @overload  # type: ignore[override, no-overload-impl]
        def __getitem__(self, key: int) -> Kind: ...
        @overload
        def __getitem__(self, key: slice) -> "RecordArray[Kind]": ...
        @overload
        def __getitem__(self, key: Any) -> Any: ...


@cache
def dtype_of(kind: type) -> np.dtype[np.void]:
    """The fields in the order declared, those of a base class first."""
    hints = get_type_hints(kind, include_extras=True)
    return np.dtype(
        [(name, getattr(hint, "__metadata__", [hint])[0]) for name, hint in hints.items()], align=True
    )


def new_records(kind: type[Kind], *shape: int) -> RecordArray[Kind]:
    """That many records, or rows and columns of them, all zero."""
    return cast(RecordArray[Kind], np.zeros(shape, dtype_of(cast(type, kind))))


def records_from(kind: type[Kind], rows: list[Any]) -> RecordArray[Kind]:
    """A record for each tuple of values."""
    return cast(RecordArray[Kind], np.array(rows, dtype_of(cast(type, kind))))


def copy_of(records: RecordArray[Kind]) -> RecordArray[Kind]:
    """A copy made as bytes, which is far quicker than numpy's copy by field."""
    return cast(RecordArray[Kind], np.ndarray(records.shape, records.dtype, records.view(np.uint8).copy()))
