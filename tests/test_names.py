"""Rules of the architecture that import-linter cannot hold."""

import ast
from collections import Counter
from pathlib import Path

import parityflow


def test_a_class_name_has_one_meaning():
    files = Path(parityflow.__file__).parent.rglob("*.py")
    nodes = (node for file in files for node in ast.parse(file.read_bytes()).body)
    names = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, uses in names.items() if uses > 1 and name[0] != "_"] == []
