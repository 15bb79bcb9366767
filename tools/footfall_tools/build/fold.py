"""Reduces one module to what a given board runs.

`wiring.X` becomes its value, branches that can then never run are dropped, and so are
docstrings and annotations.
"""

import ast
import operator
from collections.abc import Callable
from types import ModuleType
from typing import Any

from footfall_tools.errors import FootfallError

_COMPARISONS: dict[type[ast.cmpop], Callable[[Any, Any], bool]] = {
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Is: operator.is_,
    ast.IsNot: operator.is_not,
    ast.In: lambda item, group: item in group,
    ast.NotIn: lambda item, group: item not in group,
}
_UNKNOWN = object()


def fold(tree: ast.Module, wiring: ModuleType, origin: str) -> ast.Module:
    folded: ast.Module = _Folder(wiring, origin).visit(tree)
    return folded


def _is_viper(function: ast.FunctionDef) -> bool:
    return any(ast.unparse(node) == "micropython.viper" for node in function.decorator_list)


def _value(node: ast.expr) -> Any:
    try:
        return ast.literal_eval(node)
    except ValueError:
        return _UNKNOWN


def _literal(value: object, place: ast.AST) -> ast.expr:
    return ast.copy_location(ast.parse(repr(value), mode="eval").body, place)


def _outcome(test: ast.expr) -> bool | None:
    """Whether a folded test holds, or None where that is only known at run time."""
    if isinstance(test, ast.BoolOp):
        deciding = isinstance(test.op, ast.Or)
        return deciding if _outcome(test.values[-1]) is deciding else None
    value = _value(test)
    return None if value is _UNKNOWN else bool(value)


def _reachable(block: list[ast.stmt]) -> list[ast.stmt]:
    for index, statement in enumerate(block):
        if isinstance(statement, ast.Return | ast.Raise | ast.Continue | ast.Break):
            rest = [node for later in block[index + 1 :] for node in ast.walk(later)]
            # A yield makes its function a generator even where it cannot be reached.
            if not any(isinstance(node, ast.Yield | ast.YieldFrom) for node in rest):
                return block[: index + 1]
    return block


class _Folder(ast.NodeTransformer):
    def __init__(self, wiring: ModuleType, origin: str) -> None:
        self._wiring = wiring
        self._origin = origin

    def generic_visit(self, node: ast.AST) -> ast.AST:
        had_finally = bool(getattr(node, "finalbody", None))
        super().generic_visit(node)
        if had_finally and isinstance(node, ast.Try):
            node.finalbody = node.finalbody or [ast.Pass()]
        for field in ("body", "orelse"):
            block = getattr(node, field, None)
            if isinstance(block, list):
                block[:] = _reachable(block)
                if field == "body" and not block and not isinstance(node, ast.Module):
                    block.append(ast.Pass())
        return node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        match node:
            case ast.Attribute(value=ast.Name(id="wiring"), attr=key, ctx=ast.Load()):
                if not hasattr(self._wiring, key):
                    raise FootfallError(
                        f"{self._origin}, line {node.lineno}: the board file has no {key}"
                    )
                return _literal(getattr(self._wiring, key), node)
        return self.generic_visit(node)

    def visit_Name(self, node: ast.Name) -> ast.expr:
        if node.id == "wiring":
            raise FootfallError(f"{self._origin}, line {node.lineno}: use wiring only as wiring.X")
        return _literal(False, node) if node.id == "TYPE_CHECKING" else node

    def visit_Constant(self, node: ast.Constant) -> ast.expr:
        return node

    def visit_Import(self, node: ast.Import) -> ast.stmt | None:
        node.names = [alias for alias in node.names if alias.name != "wiring" or alias.asname]
        return node if node.names else None

    def visit_Assign(self, node: ast.Assign) -> ast.AST | None:
        match node.targets:
            case [ast.Name(id="TYPE_CHECKING" | "__all__")]:
                return None
        return self.generic_visit(node)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST | None:
        if node.value is None:
            return None
        return self.visit(ast.copy_location(ast.Assign([node.target], node.value), node))

    def visit_Expr(self, node: ast.Expr) -> ast.AST | None:
        return None if isinstance(node.value, ast.Constant) else self.generic_visit(node)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        if not _is_viper(node):  # viper's annotations are its types
            node.returns = None
            for argument in ast.walk(node.args):
                if isinstance(argument, ast.arg):
                    argument.annotation = None
        return self.generic_visit(node)

    def visit_Compare(self, node: ast.Compare) -> ast.expr:
        self.generic_visit(node)
        left, right = _value(node.left), _value(node.comparators[0])
        compare = _COMPARISONS.get(type(node.ops[0]))
        if len(node.ops) > 1 or compare is None or left is _UNKNOWN or right is _UNKNOWN:
            return node
        return _literal(compare(left, right), node)

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.expr:
        self.generic_visit(node)
        value = _value(node.operand)
        if isinstance(node.op, ast.Not) and value is not _UNKNOWN:
            return _literal(not value, node)
        return node

    def visit_BoolOp(self, node: ast.BoolOp) -> ast.expr:
        self.generic_visit(node)
        deciding = isinstance(node.op, ast.Or)
        kept = []
        for operand in node.values:
            value = _value(operand)
            decides = value is not _UNKNOWN and bool(value) is deciding
            if decides or value is _UNKNOWN or operand is node.values[-1]:
                kept.append(operand)
            if decides:
                break
        node.values = kept
        return node if len(kept) > 1 else kept[0]

    def visit_IfExp(self, node: ast.IfExp) -> ast.expr:
        self.generic_visit(node)
        value = _value(node.test)
        if value is _UNKNOWN:
            return node
        return node.body if value else node.orelse

    def visit_If(self, node: ast.If) -> ast.AST | list[ast.stmt]:
        node.test = self.visit(node.test)
        outcome = _outcome(node.test)
        if outcome is None:
            return self.generic_visit(node)
        taken = ast.Module(node.body if outcome else node.orelse, [])
        self.generic_visit(taken)
        if _value(node.test) is _UNKNOWN:  # as in `called() and wiring.OFF`
            taken.body.insert(0, ast.copy_location(ast.Expr(node.test), node))
        return taken.body
