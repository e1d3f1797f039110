"""Make small changes to the package, one at a time, and list those that no test notices.

    python -m pip install pytest-cov
    python -m pytest --cov=translator --cov-context=test
    python tests/tools/mutate.py COUNT SEED

The first run records which tests reach each line, so that only those are run for a change.
The changes are made in a copy of the project.
"""

import ast
import os
import random
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from coverage import CoverageData

ROOT = Path(__file__).parents[2]
PAIRS = [
    *((ast.Add, ast.Sub), (ast.Mult, ast.Div), (ast.And, ast.Or), (ast.Eq, ast.NotEq)),
    *((ast.Lt, ast.GtE), (ast.Gt, ast.LtE), (ast.In, ast.NotIn), (ast.Is, ast.IsNot)),
]
OTHER = dict(PAIRS) | {second: first for first, second in PAIRS}


def mutated(node):
    """The text that is to stand for this node, if it is of a kind that is changed."""
    match node:
        case ast.BinOp(left, op, right) if type(op) in OTHER:
            return f"({ast.unparse(ast.BinOp(left, OTHER[type(op)](), right))})"
        case ast.BoolOp(op, values):
            return f"({ast.unparse(ast.BoolOp(OTHER[type(op)](), values))})"
        case ast.Compare(left, [op, *ops], rights):
            return f"({ast.unparse(ast.Compare(left, [OTHER[type(op)](), *ops], rights))})"
        case ast.UnaryOp(ast.Not() | ast.USub(), operand):
            return f"({ast.unparse(operand)})"
        case ast.Constant(bool(value)):
            return str(not value)
        case ast.Expr(ast.Call()) | ast.AugAssign():
            return "pass"
    return None


def candidates():
    for path in sorted((ROOT / "translator").rglob("*.py")):
        functions = (n for n in ast.walk(ast.parse(path.read_text())) if type(n) is ast.FunctionDef)
        statements = (statement for function in functions for statement in function.body)
        nodes = dict.fromkeys(node for statement in statements for node in ast.walk(statement))
        yield from ((path, node) for node in nodes if mutated(node))


def with_change(source, node):
    lines = source.splitlines(keepends=True)
    before = b"".join(lines[: node.lineno - 1]) + lines[node.lineno - 1][: node.col_offset]
    after = lines[node.end_lineno - 1][node.end_col_offset :] + b"".join(lines[node.end_lineno :])
    return before + mutated(node).encode() + after


def is_noticed(tests, copy):
    command = [sys.executable, "-B", "-m", "pytest", "-xq", "-p", "no:cacheprovider", *tests]
    environment = os.environ | {"PYTHONPATH": str(copy)}
    try:
        done = subprocess.run(
            command, cwd=copy, env=environment, capture_output=True, timeout=400, check=False
        )
    except subprocess.TimeoutExpired:
        return True
    assert done.returncode in (0, 1, 2), done.stdout + done.stderr
    return done.returncode != 0


def main(count, seed, copy):
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".git", "__pycache__", "build"))
    reached = CoverageData(ROOT / ".coverage")
    reached.read()
    chosen = random.Random(seed).sample(list(candidates()), count)
    contexts = {path: reached.contexts_by_lineno(str(path)) for path, _ in chosen}
    survivors = 0
    for path, node in chosen:
        names = contexts[path].get(node.lineno, ())
        tests = sorted({name.partition("[")[0].partition("|")[0] for name in names if name})
        target = copy / path.relative_to(ROOT)
        source = target.read_bytes()
        target.write_bytes(with_change(source, node))
        if not is_noticed(tests, copy):  # without names, all tests run
            survivors += 1
            change = f"{ast.unparse(node)[:100]} -> {mutated(node)[:100]}"
            print(f"{path.relative_to(ROOT)}:{node.lineno}: {change}", flush=True)
        target.write_bytes(source)
    print(f"{survivors} of {count} changes survived")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(int(sys.argv[1]), int(sys.argv[2]), Path(folder, "project"))
