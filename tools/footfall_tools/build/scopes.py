"""Finds where a module names something at module level, so that it can be renamed."""

import ast
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from footfall_tools.errors import FootfallError

PACKAGE = "footfall"

_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda)
_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
_CLOSED = (ast.Name, ast.Constant, ast.ClassDef, *_FUNCTIONS, *_COMPREHENSIONS)


class Symbol(NamedTuple):
    module: str
    name: str


class Mention(NamedTuple):
    symbol: Symbol
    binds: bool
    rename: Callable[[str], None]


@dataclass
class _Scope:
    is_class: bool = False
    local: set[str] = field(default_factory=set)
    declared_global: set[str] = field(default_factory=set)
    imported: dict[str, Symbol] = field(default_factory=dict)


def is_own_import(node: ast.AST) -> bool:
    return isinstance(node, ast.ImportFrom) and (node.module or "").split(".")[0] == PACKAGE


def _same_scope(nodes: Iterable[ast.AST]) -> list[ast.AST]:
    """These nodes and all within them, short of the insides of functions and classes."""
    found = list(nodes)
    for node in found:
        if not isinstance(node, _CLOSED):
            found.extend(ast.iter_child_nodes(node))
    return found


def _bound_names(scope_nodes: list[ast.AST]) -> set[str]:
    names = set()
    for node in scope_nodes:
        match node:
            case ast.Name(ctx=ast.Store() | ast.Del()):
                names.add(node.id)
            case ast.FunctionDef() | ast.AsyncFunctionDef() | ast.ClassDef():
                names.add(node.name)
            case ast.ExceptHandler(name=str(name)):
                names.add(name)
            case ast.Import() | ast.ImportFrom() if not is_own_import(node):
                names.update(alias.asname or alias.name.split(".")[0] for alias in node.names)
    return names


class Scanner(ast.NodeVisitor):
    """Reads one folded module. `imported` maps its names to the firmware modules they are from."""

    def __init__(self, module: str, tree: ast.Module) -> None:
        self._module = module
        self._scopes: list[_Scope] = []
        self._found: list[Mention] = []
        self.local_names: set[str] = set()
        nodes = _same_scope(tree.body)
        self.imported = self._imports(nodes, _bound_names(nodes))

    def mentions(self, statement: ast.stmt) -> list[Mention]:
        self._found = []
        self.visit(statement)
        return self._found

    def _imports(self, scope_nodes: list[ast.AST], also_bound: set[str]) -> dict[str, Symbol]:
        imported: dict[str, Symbol] = {}
        for node in scope_nodes:
            if isinstance(node, ast.ImportFrom) and is_own_import(node):
                for alias in node.names:
                    symbol = Symbol(str(node.module), alias.name)
                    name = alias.asname or alias.name
                    if imported.setdefault(name, symbol) != symbol or name in also_bound:
                        raise FootfallError(
                            f"{self._module}, line {node.lineno}: {name} has two meanings here"
                        )
        return imported

    def _mention(self, name: str, binds: bool, rename: Callable[[str], None]) -> None:
        for scope in reversed(self._scopes):
            if scope.is_class and scope is not self._scopes[-1]:
                continue  # methods do not see their class's names
            if name in scope.declared_global:
                break
            if name in scope.imported:
                self._found.append(Mention(scope.imported[name], binds, rename))
                return
            if name in scope.local or (scope.is_class and binds):
                self.local_names.add(name)
                return
        self._found.append(Mention(Symbol(self._module, name), binds, rename))

    def _visit_all(self, nodes: Iterable[ast.AST | None]) -> None:
        for node in filter(None, nodes):
            self.visit(node)

    def visit_Name(self, node: ast.Name) -> None:
        self._mention(node.id, not isinstance(node.ctx, ast.Load), partial(setattr, node, "id"))

    def visit_Global(self, node: ast.Global) -> None:
        for index, name in enumerate(node.names):
            self._mention(name, False, partial(node.names.__setitem__, index))

    def visit_ExceptHandler(self, node: ast.ExceptHandler) -> None:
        if node.name:
            self._mention(node.name, True, partial(setattr, node, "name"))
        self.generic_visit(node)

    def visit_Import(self, node: ast.Import | ast.ImportFrom) -> None:
        if not is_own_import(node):
            for alias in node.names:
                name = alias.asname or alias.name.split(".")[0]
                self._mention(name, True, partial(_rename_alias, alias))

    visit_ImportFrom = visit_Import

    def visit_ClassDef(self, node: ast.ClassDef) -> None:
        self._visit_all([*node.decorator_list, *node.bases, *node.keywords])
        self._mention(node.name, True, partial(setattr, node, "name"))
        scope = _Scope(is_class=True)
        self._scopes.append(scope)
        for statement in node.body:
            self.visit(statement)
            # Until a class binds a name, it reads the module's: `SIZE = SIZE`.
            scope.local |= _bound_names(_same_scope([statement]))
        self._scopes.pop()

    def _visit_function(self, node: ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda) -> None:
        given = node.args
        self._visit_all([*given.defaults, *given.kw_defaults])
        if isinstance(node, ast.Lambda):
            body: list[ast.AST] = [node.body]
        else:
            body = [*node.body]
            self._visit_all(node.decorator_list)
            self._mention(node.name, True, partial(setattr, node, "name"))
        arguments = [*given.posonlyargs, *given.args, given.vararg, *given.kwonlyargs, given.kwarg]
        nodes = _same_scope(body)
        local = _bound_names(nodes) | {argument.arg for argument in arguments if argument}
        declarations = [each for each in nodes if isinstance(each, ast.Global)]
        declared = {name for declaration in declarations for name in declaration.names}
        self._scopes.append(_Scope(False, local, declared, self._imports(nodes, local)))
        self._visit_all(body)
        self._scopes.pop()

    visit_FunctionDef = visit_AsyncFunctionDef = visit_Lambda = _visit_function

    def _visit_comprehension(
        self, node: ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp
    ) -> None:
        first, *others = node.generators
        self.visit(first.iter)  # the only part that is evaluated outside
        targets = _same_scope(loop.target for loop in node.generators)
        self._scopes.append(_Scope(local=_bound_names(targets)))
        results = [node.key, node.value] if isinstance(node, ast.DictComp) else [node.elt]
        self._visit_all([first.target, *first.ifs, *others, *results])
        self._scopes.pop()

    visit_ListComp = visit_SetComp = visit_DictComp = visit_GeneratorExp = _visit_comprehension


def _rename_alias(alias: ast.alias, name: str) -> None:
    alias.asname = None if name == alias.name.split(".")[0] else name
