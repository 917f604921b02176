"""A network's rows in the layouts that people keep, none with a header."""

import io
import math

import numpy as np
import openpyxl
from scipy.io import savemat

from gridreconf.model import Branch, Bus, Network


class Feeder:
    """Gives the rows of a network whose ties come last, with the columns that are named."""

    def __init__(self, network):
        self.network, self.kv = network, network.buses[0].kv

    def lines(self, names):
        rows = []
        for number, branch in enumerate(self.network.branches, 1):
            bus = self.network.bus(branch.to_bus)
            values = {
                "n": number,
                "f": int(branch.from_bus),
                "t": int(branch.to_bus),
                "F": f"N{branch.from_bus}",
                "T": f"N{branch.to_bus}",
                "r": branch.r_ohm,
                "x": branch.x_ohm,
                "rpu": branch.r_ohm / self.kv**2,
                "xpu": branch.x_ohm / self.kv**2,
                "p": bus.p_kw * branch.closed,
                "q": bus.q_kvar * branch.closed,
                "closed": int(branch.closed),
                "tie": int(not branch.closed),
                "rating": 400 if number < 3 else 250,
                "km": 0.3 + number * 7 % 11 / 9,
                "kv": self.kv,
            }
            rows.append([values[name] if name in values else float(name) for name in names.split()])
        return rows

    def loads(self, names):
        rows = []
        for number, bus in enumerate(self.network.buses, 1):
            values = {
                "n": number,
                "b": int(bus.id),
                "B": f"N{bus.id}",
                "p": bus.p_kw,
                "q": bus.q_kvar,
                "s": math.hypot(bus.p_kw, bus.q_kvar),
                "mw": bus.p_kw / 1000,
                "mvar": bus.q_kvar / 1000,
                "slack1": 1 if bus.is_source else 3,
                "slack3": 3 if bus.is_source else 1,
                "source": int(bus.is_source),
                "cap": 300 * (number == 4),
                "kv": self.kv,
            }
            rows.append([values[name] if name in values else float(name) for name in names.split()])
        return rows


LOADS = [(0, 0), (250, 120), (0, 0), (640, 310), (95, 40), (410, 260), (180, 75), (330, 150)]
LINES = [(1, 2, 0.6, 0.5), (2, 3, 1.1, 0.7), (3, 4, 0.8, 0.9), (2, 5, 1.4, 0.6), (5, 6, 0.7, 0.3)]
LINES += [(6, 7, 1.2, 0.8), (5, 8, 0.9, 0.4), (4, 7, 2, 2), (7, 8, 1.5, 1.5)]
SMALL = Feeder(
    Network(
        [Bus(str(n), 13.8, *load, source_pu=1.0 if n == 1 else None) for n, load in enumerate(LOADS, 1)],
        [Branch(str(n), str(a), str(b), r, x, closed=n < 8) for n, (a, b, r, x) in enumerate(LINES, 1)],
    )
)


def text(rows, separator=" ", end="\n", number=".10g"):
    cells = ([cell if isinstance(cell, str) else format(cell, number) for cell in row] for row in rows)
    return "".join(separator.join(row) + end for row in cells)


def matrix(name, rows, comment=""):
    return f"{comment}\n{name} = [\n{text(rows, end=';' + chr(10))}];\n"


def workbook(**sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
    book.save(data)
    return data.getvalue()


def mat_file(packed=True, **variables):
    data = io.BytesIO()
    arrays = {
        name: value if isinstance(value, dict) else np.array(value) for name, value in variables.items()
    }
    savemat(data, arrays, do_compression=packed)
    return data.getvalue()


def pair(lines, loads, names=("linedata.txt", "loaddata.txt"), **style):
    return lambda f: {names[0]: text(f.lines(lines), **style), names[1]: text(f.loads(loads), **style)}


def single(lines, name="feeder.txt", **style):
    return lambda f: {name: text(f.lines(lines), **style)}


def vector(f, part, name):
    return [row[0] for row in getattr(f, part)(name)]


def closed_count(f):
    return sum(branch.closed for branch in f.network.branches)


def side_by_side(f):
    lines, loads = f.lines("f t r x"), f.loads("b p q")
    lines += [[""] * 4] * (len(loads) - len(lines))
    return [[*line, "", *load] for line, load in zip(lines, loads + [[]] * len(lines), strict=False)]


# Each gives the files by name. The first is the one to open, or the folder.
LAYOUTS = {
    "plain pair": pair("f t r x", "b p q"),
    "numbered, in .m files": pair("n f t r x", "b p q", ("linedata33bus.m", "loaddata33bus.m")),
    "state and rating": pair("n f t r x closed rating", "b p q"),
    "rating and state": pair("f t r x 300 closed", "b p q", separator="\t"),
    "ties marked 1": pair("f t r x tie", "b p q", ("ramos.csv", "cargas.csv"), separator=","),
    "zeros": pair("f t r x 0 0", "b p q 0"),
    "state before R": pair("n f t closed r x", "n b p q"),
    "number after the ends": pair("f t n r x", "b p q s"),
    "voltage and tap": pair("f t r x kv closed 0", "b kv p q"),
    "per unit beside ohm": pair("f t r x rpu xpu", "b s p q"),
    "text ids": pair("F T r x", "B p q", ("a.dat", "b.tsv"), separator="\t"),
    "other suffixes": pair("f t r x", "b p q", ("Net_Branch.prn", "Net_Bus")),
    "save -ascii": pair("n f t r x closed", "b p q", ("l.mat", "m.mat"), number="16.9e"),
    "wide, source is 1": pair("f t r x 0", "b slack1 0 0 p q 1 0", ("7Line.txt", "7Bus.txt")),
    "wide, as a textbook's": pair("f t r x 0", "b source 1 0 p q 0 0 0 0 0", ("b.txt", "a.txt")),
    "wide, as MATPOWER's": pair(
        "f t r x 0 0 0 0 0 0 closed -360 360",
        "b slack3 p q 0 0 1 1 0 kv 1 1.1 0.9",
        ("branch.csv", "bus.csv"),
    ),
    "loads without ids": pair("f t r x", "p q"),
    "loads in the rows": single("f t r x p q"),
    "loads, state and rating": single("n f t r x p q closed rating"),
    "state and rating, then loads": single("n f t r x closed rating p q"),
    "loads before R": single("f t p q r x", "feeder.m", end=";  % a line\n"),
    "decimal commas": lambda f: {"rede.csv": text(f.lines("n f t r x p q"), ";").replace(".", ",")},
    "title and counts": lambda f: {"d.txt": "The 2 test feeder\n33 32\n" + text(f.lines("n f t r x p q"))},
    "header of pandas": lambda f: {"d.csv": "0,1,2,3,4,5\n" + text(f.lines("f t r x p q"), ",")},
    "header in words": lambda f: {
        "lines.txt": "% From bus To bus R X\n" + text(f.lines("f t r x")),
        "loads.txt": text(f.loads("b p q")),
    },
    "comments and prose": lambda f: {
        "lines.txt": "% no from to res rea\n" + text(f.lines("n f t r x"), ", ", ";\n"),
        "loads.txt": "Loads in kW\n" + text(f.loads("b p q")),
    },
    "padded with tabs": lambda f: {
        "d.txt": text(f.lines("f t r x p q"), "\t").replace("\t", "\t\t", 3),
    },
    "an empty column": lambda f: {
        "d.csv": text([[*row[:5], "", row[5]] for row in f.lines("f t r x p q")], ",")
    },
    "stacked": lambda f: {"d.txt": text(f.loads("b p q")) + text(f.lines("n f t r x"))},
    "side by side": lambda f: {"d.csv": text(side_by_side(f), ",")},
    "headed lines, bare loads": lambda f: {
        "lines.csv": "from,to,r,x\n" + text(f.lines("f t r x"), ","),
        "demand.txt": text(f.loads("b p q")),
    },
    "workbook and a file": lambda f: {
        "lines.xlsx": workbook(Sheet1=f.lines("n f t r x")),
        "busdata.csv": "bus,P,Q\n" + text(f.loads("b p q"), ","),
    },
    "two sheets": lambda f: {"d.xlsx": workbook(One=f.loads("b source p q"), Two=f.lines("f t r x closed"))},
    "among other feeders": lambda f: {
        "linedata12.txt": text(f.lines("f t r x")),
        "loaddata12.txt": text(f.loads("b p q")),
        "loaddata5.txt": text(f.loads("b q p")[:5]),
        "voltages12.txt": text(f.loads("b 0.98 0.3")),
        "run.m": "m = load('loaddata12.txt');\nv = [1 1 1];\n",
    },
    "script": lambda f: {
        "d.m": "clc; clear\n"
        + matrix("m", f.loads("b p q"))
        + "for i = 1:3, disp(m(i, :)'), end\n"
        + matrix("l", f.lines("n f t r x 0 closed"), "% a comment that names no column")
        + "[v, loss] = sweep(m, l); plot(v, 'r:')\n"
    },
    "function, headed in comments": lambda f: {
        "d.m": "function net = feeder(scale)\n"
        + matrix("net.branch", f.lines("x r f t"), "% X(ohm) | R(ohm) | from | to")
        + matrix("net.bus", f.loads("b mvar mw"), "%  bus  Q (Mvar)  P (MW)")
        + "end\n"
    },
    "script of a textbook": lambda f: {
        "d.m": matrix("busdata", f.loads("b source 1 0 p q"), "% No code Mag. Degree kW kvar")
        + matrix("linedata", f.lines("f t r x closed"), "% nl nr R X status")
        + "solve_it\n"
    },
    "script with ties apart": lambda f: {
        "d.txt": matrix("branch", f.lines("f t r x")[: closed_count(f)])
        + matrix("tie", f.lines("f t r x")[closed_count(f) :])
        + matrix("load", f.loads("b p q"))
    },
    "vectors": lambda f: {
        "d.m": "".join(
            f"{name} = [{text([vector(f, part, column)], end='')}]';\n"
            for name, part, column in [
                *zip(("from", "to", "R", "X"), ["lines"] * 4, "ftrx", strict=True),
                *(("Pd", "loads", "p"), ("Qd", "loads", "q")),
            ]
        )
    },
    "MAT-file": lambda f: {"d.mat": mat_file(note=["text"], BD=f.loads("b p q"), LD=f.lines("n f t r x"))},
    "MAT-file of a struct": lambda f: {"d.mat": mat_file(False, net={"data": f.lines("f t r x p q closed")})},
    "two MAT-files": lambda f: {
        "line.mat": mat_file(data=f.lines("f t r x")),
        "load.mat": mat_file(data=f.loads("b p q")),
    },
    "AMPL": lambda f: {
        "d.dat": f"data; # a feeder\nparam: N: Tb Pd Qd :=\n{text(f.loads('b source p q'))};\n"
        f"param : L :\n R X Imax := /* ohm */\n{text(f.lines('f t r x 900'))};\nlet Vmin := 0.9 * Vnom;\n"
    },
    "AMPL, one parameter at a time": lambda f: {
        "d.dat": f"set N := 1 2 3;\nparam Pd default 0 :=\n{text(f.loads('b p')[1:])};\n"
        f"param Qd := {text(f.loads('b q'), end=' ')};\n"
        f"param R := {text(f.lines('f t r'), end=' ')};\nparam X :=\n{text(f.lines('f t x'))};\n"
    },
    "AMPL, numbered lines": lambda f: {
        "d.dat": f"param: Pd Qd :=\r{text(f.loads('b p q'), end=chr(13))};\r"
        f"param: R X :=\r{text(f.lines('n f t r x'), end=chr(13))};\r"
    },
}


def write(folder, files):
    """The path of each file that was written."""
    for name, data in files.items():
        (folder / name).write_bytes(data if isinstance(data, bytes) else data.encode())
    return [folder / name for name in files]
