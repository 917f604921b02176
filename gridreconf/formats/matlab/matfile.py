"""The matrices of a MAT-file of level 5, which MATLAB writes up to `save -v7`.

It is read here, and not by a library, so that unpacking and nesting have limits.
"""

import math
import struct
import zlib
from collections.abc import Iterator

import numpy as np

from gridreconf.formats.files import (
    MOST_NESTING,
    MOST_UNPACKED_BYTES,
    require_few_cells,
)
from gridreconf.formats.matlab.functions import Matrix
from gridreconf.model import InputError

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_NUMBER_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_STRUCT, _NUMBER_CLASSES, _IS_COMPLEX = 2, range(6, 16), 0x800
_MOST_VARIABLES = 100_000


def read_mat_file(data: bytes, file: str) -> dict[str, Matrix]:
    """The real matrices by name; a struct's as 'struct.field'. Text, cells and objects are left out."""
    if data[_HEADER_BYTES - 4 : _HEADER_BYTES] in (b"\0\2IM", b"\2\0MI"):
        raise InputError(f"{file} is a MAT-file of version 7.3, which is not read. Save it again with -v7.")
    try:
        return _MatFile(data, file).read()
    except (zlib.error, struct.error, ValueError, LookupError, StopIteration):
        raise InputError(f"{file} is damaged or incomplete. Save it again from MATLAB, with -v7.") from None


class _MatFile:
    def __init__(self, data: bytes, file: str) -> None:
        self._data, self._file = data, file
        self._order = "<" if data[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"IM" else ">"
        self._matrices: dict[str, Matrix] = {}
        self._bytes_left, self._variables_left, self._cells = MOST_UNPACKED_BYTES, _MOST_VARIABLES, 0

    def read(self) -> dict[str, Matrix]:
        for kind, body in self.elements(memoryview(self._data)[_HEADER_BYTES:]):
            inner_kind, inner = (
                next(self.elements(self._unpacked(body))) if kind == _COMPRESSED else (kind, body)
            )
            if inner_kind != _MATRIX:
                raise ValueError
            self._variable(inner, None, 0)
        return self._matrices

    def elements(self, data: memoryview) -> Iterator[tuple[int, memoryview]]:
        """Each element's type and bytes."""
        position = 0
        while position < len(data):
            kind, size = struct.unpack_from(f"{self._order}II", data, position)
            if kind >> 16:  # Up to four bytes share the eight of their tag.
                yield kind & 0xFFFF, data[position + 4 : position + 4 + min(kind >> 16, 4)]
                size = 0
            elif position + 8 + size > len(data):
                raise ValueError
            else:
                yield kind, data[position + 8 : position + 8 + size]
            position += 8 + size + (0 if kind == _COMPRESSED else -size % 8)

    def _unpacked(self, packed: memoryview) -> memoryview:
        stream = zlib.decompressobj()
        data = stream.decompress(packed, self._bytes_left + 1)
        self._bytes_left -= len(data)
        self._require(self._bytes_left >= 0, f"unpacks to over {MOST_UNPACKED_BYTES / 1e6:,.0f} MB")
        if not stream.eof:
            raise ValueError
        return memoryview(data)

    def _require(self, holds: bool, excess: str) -> None:
        if not holds:
            raise InputError(f"{self._file} {excess}. Save the network's matrices in a file of their own.")

    def _numbers(self, element: tuple[int, memoryview]) -> Matrix:
        return np.frombuffer(element[1], self._order + _NUMBER_TYPES[element[0]])

    def _whole_numbers(self, element: tuple[int, memoryview]) -> list[int]:
        return list(struct.unpack(f"{self._order}{len(element[1][:400]) // 4}i", element[1][:400]))

    def _variable(self, data: memoryview, name: str | None, depth: int) -> None:
        self._variables_left -= 1
        self._require(self._variables_left >= 0, f"has over {_MOST_VARIABLES:,} variables")
        self._require(depth <= MOST_NESTING, f"is nested more than {MOST_NESTING} deep")
        parts = self.elements(data)
        flags = self._whole_numbers(next(parts))[0] if len(data) else 0
        if (kind := flags & 0xFF) != _STRUCT and (kind not in _NUMBER_CLASSES or flags & _IS_COMPLEX):
            return
        shape, own_name = self._whole_numbers(next(parts)), _name(next(parts)[1])
        name = name or own_name
        if kind == _STRUCT and math.prod(shape) == 1:
            length, names = self._whole_numbers(next(parts))[0], next(parts)[1]
            for start in range(0, len(names), length):
                self._variable(next(parts)[1], f"{name}.{_name(names[start : start + length])}", depth + 1)
        elif kind != _STRUCT and len(shape) == 2 and min(shape) > 0 and name:
            self._cells += math.prod(shape)
            require_few_cells(self._cells, self._file)
            with np.errstate(invalid="ignore"):
                self._matrices[name] = self._numbers(next(parts)).astype(float).reshape(shape, order="F")


def _name(data: memoryview) -> str:
    return bytes(data[:64]).partition(b"\0")[0].decode("ascii", "replace")
