"""Seeded damage to a file: to its bytes, its words and lines, its JSON values or its zipped parts."""

import contextlib
import io
import json
import re
import zipfile
import zlib

_SPACED_WORDS = r"""
    0 -0 -1 1 2 3 4 1e308 -1e308 1e-320 1e999 1e11 -1e11 1e-11 NaN Inf nan null true 1,5 1.234 1,234 ² ٣٤ 1_0
    [ ] ( ) { } : ; , ' " % %{ ... = == ^ .* / end return 1:1e9 mpc mpc.bus idx_bus \ud800 <a> &x;
    bus from to kv pu MW ohm/km Total NA open type pf length source name
    #{ #} for if else function param let := default /* zeros( end+1 [] ~ & < 11.4 0.4 13.8
"""
WORDS = [*_SPACED_WORDS.split(), "", *" \t\n\r\0\ufeff", "9" * 5000, "[" * 3000, "(" * 3000, "-" * 3000]
VALUES = [
    None,
    True,
    False,
    0,
    -1,
    1,
    2,
    0.5,
    1e308,
    1e11,
    -1e11,
    1e-300,
    10**400,
    float("nan"),
    float("inf"),
]
VALUES += [
    "",
    "x",
    "1",
    "b",
    "l",
    "t",
    "lv",
    "Ideal",
    "\ud800",
    "baran33",
    [],
    [1],
    [[]],
    ["a", "b"],
    {},
    {"a": 1},
]
_TOKEN = re.compile(rb"[\w.]+|[^\w\s]")


def mutated(data, rng):
    for _ in range(rng.choice((1, 1, 1, 2, 2, 4))):
        if data.startswith(b"PK") and rng.random() < 0.9:
            data = _zipped_part(data, rng)
        elif data.startswith(b"MATLAB") and rng.random() < 0.9:
            data = _mat_word(data, rng)
        elif data.startswith(b"{") and rng.random() < 0.85:
            data = _json_value(data, rng)
        else:
            data = _plain(data, rng)
    return data


def _plain(data, rng):
    return rng.choice((_bytes, _word, _word, _word, _line))(data, rng) if data else data


def _bytes(data, rng):
    start = rng.randrange(len(data))
    end = start + rng.choice((0, 1, 1, 8, 100, len(data)))
    return data[:start] + rng.randbytes(rng.randrange(3)) + data[end:]


def _word(data, rng):
    tokens = list(_TOKEN.finditer(data))
    if not tokens:
        return data
    old = rng.choice(tokens)
    new = rng.choice(tokens)[0] if rng.random() < 0.4 else rng.choice(WORDS).encode()
    if rng.random() < 0.1 and len(new) < 20:
        return data.replace(old[0], new)
    return data[: old.start()] + new + data[old.end() :]


def _line(data, rng):
    lines = data.split(b"\n")
    line = lines.pop(rng.randrange(len(lines)))
    for _ in range(rng.randrange(3)):
        lines.insert(rng.randrange(len(lines) + 1), line)
    return b"\n".join(lines)


def _mat_word(data, rng):
    """Change a type, a size or part of a number in a MAT-file, also within its first packed variable."""
    if data[128:129] == b"\x0f" and rng.random() < 0.9:
        end = 136 + int.from_bytes(data[132:136], "little")
        with contextlib.suppress(zlib.error):
            packed = zlib.compress(_mat_word(bytes(128) + zlib.decompress(data[136:end]), rng)[128:])
            return data[:132] + len(packed).to_bytes(4, "little") + packed + data[end:]
    start = 128 + 4 * rng.randrange(max(1, rng.choice((len(data) - 128, 160)) // 4))
    word = rng.choice(
        (rng.randrange(20), 8 * rng.randrange(99), 2**31 - 1, 2**32 - 1, 0x7FF00000, rng.getrandbits(32))
    )
    return data[:start] + word.to_bytes(4, "little") + data[start + 4 :]


def _json_value(data, rng):
    try:
        return json.dumps(_changed(json.loads(data), rng)).encode()
    except (ValueError, RecursionError):
        return _plain(data, rng)


def _changed(item, rng):
    """Replace, remove or repeat one value, going down into JSON that is kept as text too."""
    if isinstance(item, str) and item.startswith("{") and rng.random() < 0.95:
        return json.dumps(_changed(json.loads(item), rng))
    if not isinstance(item, dict | list) or not item or rng.random() < 0.02:
        return rng.choice(VALUES)
    keys = list(item) if isinstance(item, dict) else range(len(item))
    key = rng.choices(keys, [len(str(item[key])) ** 0.7 + 1 for key in keys])[0]
    chance = rng.random()
    if chance < 0.03:
        del item[key]
    elif chance < 0.07:
        item[rng.choice(keys)] = item[key]
    else:
        item[key] = _changed(item[key], rng)
    return item


def _zipped_part(data, rng):
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        name = rng.choices(
            list(parts), [10 if "sheets/" in name or "Strings" in name else 1 for name in parts]
        )[0]
    except Exception:
        return data
    values = list(re.finditer(rb"(?<=>)[^<>]+(?=</[vt]>)", parts[name]))
    if values and rng.random() < 0.7:
        old = rng.choice(values)
        parts[name] = parts[name][: old.start()] + rng.choice(WORDS).encode() + parts[name][old.end() :]
    else:
        parts[name] = _plain(parts[name], rng)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, part in parts.items():
            archive.writestr(zipfile.ZipInfo(name), part)
    return packed.getvalue()
