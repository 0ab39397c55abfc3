import ast
from collections import Counter
from pathlib import Path

from catalogfill_widgets.forecasting import constants

TREES = {
    path.stem: ast.parse(path.read_text("utf-8"))
    for path in Path(constants.__file__).parent.glob("*.py")
}


def test_every_constant_is_marked_and_used():
    marks = {name: kind.__metadata__[0] for name, kind in constants.__annotations__.items()}
    assert set(marks.values()) == {"published", "budget", "tuned"}
    assert set(marks) == {name for name in vars(constants) if name.isupper()}
    others = (tree for name, tree in TREES.items() if name != "constants")
    used = {node.id for tree in others for node in ast.walk(tree) if isinstance(node, ast.Name)}
    assert set(marks) <= used


def test_no_class_name_has_two_meanings():
    names = Counter(n.name for t in TREES.values() for n in t.body if isinstance(n, ast.ClassDef))
    assert max(names.values()) == 1
