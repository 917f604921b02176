"""Rules of the window's structure that import-linter cannot hold."""

import ast
from pathlib import Path

from gridreconf import gui


def test_the_document_alone_changes_its_state():
    writes = [
        f"{path.name}:{node.lineno}"
        for path in Path(gui.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Attribute)
        and isinstance(node.ctx, ast.Store)
        and ast.unparse(node.value).endswith("document")
    ]
    assert not writes
