"""Tells mypy that a viper function casts its pointer arguments, so callers pass buffers."""

from collections.abc import Callable

from mypy.plugin import FunctionContext, Plugin
from mypy.types import AnyType, CallableType, Instance, Type, TypeOfAny, get_proper_type


def _as_passed(kind: Type) -> Type:
    proper = get_proper_type(kind)
    is_pointer = isinstance(proper, Instance) and proper.type.name.startswith("ptr")
    return AnyType(TypeOfAny.special_form) if is_pointer else kind


def _viper(context: FunctionContext) -> Type:
    function = get_proper_type(context.arg_types[0][0])
    if not isinstance(function, CallableType):
        return context.default_return_type
    return function.copy_modified(arg_types=[_as_passed(kind) for kind in function.arg_types])


class ViperPlugin(Plugin):
    def get_function_hook(self, fullname: str) -> Callable[[FunctionContext], Type] | None:
        return _viper if fullname == "micropython.viper" else None


def plugin(_version: str) -> type[Plugin]:
    return ViperPlugin
