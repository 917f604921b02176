"""The statements of a case file: its header, assignments, and MATPOWER's names for columns."""

import re
from dataclasses import dataclass

import numpy as np

from gridreconf.formats.matpower.expressions import NAME, Evaluator, Matrix, scalar
from gridreconf.formats.matpower.scanner import Scanner


def _numbered(names: str, first: int = 1) -> dict[str, int]:
    return {name: number for number, name in enumerate(names.split(), first)}


# What each of MATPOWER's index functions returns, in order.
_INDEX_FUNCTIONS = {
    "idx_bus": _numbered("PQ PV REF NONE")
    | _numbered(
        "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN LAM_P LAM_Q MU_VMAX MU_VMIN"
    ),
    "idx_brch": _numbered("F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS")
    | _numbered("PF QF PT QT MU_SF MU_ST", 14)
    | _numbered("ANGMIN ANGMAX", 12)
    | _numbered("MU_ANGMIN MU_ANGMAX", 20),
    "idx_gen": _numbered("GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN")
    | _numbered("MU_PMAX MU_PMIN MU_QMAX MU_QMIN", 22)
    | _numbered("PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF", 11),
    "idx_cost": _numbered("PW_LINEAR POLYNOMIAL") | _numbered("MODEL STARTUP SHUTDOWN NCOST COST"),
}
_TEXT = r"""'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+\""""
_UNSUPPORTED = "this statement is not one that case files use, and is not run"


@dataclass(frozen=True)
class Case:
    """The fields of the struct that the file returns, and the line of each matrix row where known."""

    matrices: dict[str, Matrix]
    texts: dict[str, list[str]]
    row_lines: dict[str, list[int]]
    faults: list[str]


def evaluate_case(text: str, file: str) -> Case:
    with np.errstate(all="ignore"):
        return _Script(Scanner(text, file)).run()


class _Script:
    def __init__(self, scanner: Scanner) -> None:
        self._scan = scanner
        self._values = Evaluator(scanner)
        self._structs: set[str] = set()
        self._texts: dict[str, list[str]] = {}
        self._row_lines: dict[str, list[int]] = {}

    def run(self) -> Case:
        self._skip_separators()
        outputs = self._outputs()
        prefix = f"{outputs[0]}." if len(outputs) == 1 else ""
        while self._skip_separators() and not self._scan.take(r"return\b"):
            if self._scan.take(r"end(function)?\b"):
                if self._skip_separators():
                    raise self._scan.error(_UNSUPPORTED)
                break
            self._statement()
            self._scan.expect(r"[;,\n]|\Z", "the end of the statement")
        matrices = {
            name.removeprefix(prefix): value
            for name, value in self._values.variables.items()
            if (name.startswith(prefix) if prefix else name in outputs)
        }
        texts = {k.removeprefix(prefix): v for k, v in self._texts.items() if k.startswith(prefix)}
        lines = {name: self._row_lines.get(prefix + name, []) for name in matrices}
        return Case(matrices, texts, lines, self._values.faults)

    def _skip_separators(self) -> bool:
        """Move to the next statement, if there is one."""
        while self._scan.take(r"[;,\n]+"):
            pass
        return not self._scan.sees(r"\x1a?\Z")

    def _outputs(self) -> list[str]:
        """What the function returns: one struct or, in version 1, separate matrices."""
        if not self._scan.take(r"function\b"):
            return ["mpc"]
        outputs = self._names() if self._scan.take(r"\[") else [self._scan.expect(NAME, "a name")]
        self._scan.expect("=", "'='")
        self._scan.expect(r"[\w.-]+(?: *\([\w ,]*\))?", "the function's name")
        return outputs

    def _names(self) -> list[str]:
        names = []
        while not self._scan.take(r"\]"):
            names.append(self._scan.expect(f"{NAME}|~", "a name"))
            self._scan.take(",")
        return names

    def _statement(self) -> None:
        if self._scan.take(r"define_constants\b"):
            for columns in _INDEX_FUNCTIONS.values():
                self._values.variables |= {name: scalar(number) for name, number in columns.items()}
        elif self._scan.take(r"\["):
            self._column_names()
        elif (name := self._scan.take(NAME)) and self._scan.take("=(?!=)"):
            self._assign(name)
        elif name in self._values.variables and self._scan.take(r"\("):
            self._assign_part(self._values.variables[name])
        else:
            raise self._scan.error(_UNSUPPORTED)

    def _column_names(self) -> None:
        names = self._names()
        self._scan.expect("=", "'='")
        numbers = _INDEX_FUNCTIONS.get(self._scan.take(NAME) or "", {}).values()
        if not 0 < len(names) <= len(numbers):
            raise self._scan.error(_UNSUPPORTED)
        self._scan.take(r"\(\)")
        self._values.variables |= dict(zip(names, map(scalar, numbers), strict=False))

    def _assign(self, name: str) -> None:
        if name in self._structs:
            raise self._scan.error("this statement replaces a whole struct")
        self._structs.add(name.rpartition(".")[0])
        if self._scan.sees(r"""['"{]"""):
            self._values.variables.pop(name, None)
            self._texts[name] = self._cell_of_texts() if self._scan.take("{") else [self._text()]
            return
        written_out = self._scan.sees(r"\[")
        self._values.variables[name] = self._values.expression().copy()
        self._row_lines[name] = self._values.row_lines if written_out else []

    def _assign_part(self, matrix: Matrix) -> None:
        rows, columns = self._values.subscripts(matrix)
        self._scan.expect("=(?!=)", "'='")
        value, shape = self._values.expression(), (rows.size, columns.size)
        if value.size != 1 and value.shape != shape and not (1 in shape and value.shape == shape[::-1]):
            raise self._scan.error("the two sides of '=' differ in size")
        matrix[rows, columns] = value if value.size == 1 else value.reshape(shape)

    def _cell_of_texts(self) -> list[str]:
        texts = []
        while not self._scan.take("}"):
            if not self._scan.take(r"[;,\n]|[-+.\deE]+"):
                texts.append(self._text())
        return texts

    def _text(self) -> str:
        quoted = self._scan.expect(_TEXT, "text in quotes")
        return re.sub(quoted[0] * 2, quoted[0], quoted[1:-1])
