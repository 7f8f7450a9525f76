"""Passing a named tuple of arrays from routine to routine as one pointer.

numba passes a tuple by value, at seven words an array. For a tuple of thirty arrays that costs
more than most routines do, and makes them slow to compile.
"""

# numba's extension API has no type annotations.
# mypy: disable-error-code="misc, untyped-decorator, attr-defined"

from collections.abc import Callable
from typing import Any, TypeVar

from numba.core import cgutils, types
from numba.core.imputils import impl_ret_borrowed
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import (
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    type_callable,
)

_Tuple = TypeVar("_Tuple")


def by_reference(fields: _Tuple) -> _Tuple:
    """In a kernel, return a stand-in with the same attributes, valid until that kernel returns."""
    return fields


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"{target.instance_class.__name__}Reference")

    @property
    def key(self) -> Any:
        return self.target


@register_model(_Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: _Reference) -> None:
        pointer = manager.lookup(reference.target).get_value_type().as_pointer()
        super().__init__(manager, reference, pointer)

    def from_argument(self, code: Any, pointer: Any) -> Any:
        """Nothing writes the tuple, so its fields need not be loaded again after every store."""
        pointer.add_attribute("noalias")
        return pointer


@type_callable(by_reference)
def _type_of_call(context: Any) -> Callable[[Any], _Reference]:
    return lambda fields: _Reference(fields)


@lower_builtin(by_reference, types.BaseNamedTuple)
def _store_on_the_stack(context: Any, code: Any, signature: Any, arguments: Any) -> Any:
    return cgutils.alloca_once_value(code, arguments[0])


@infer_getattr
class _TypeOfField(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        field = reference.target[reference.target.fields.index(name)]
        return _Reference(field) if isinstance(field, types.BaseNamedTuple) else field


@lower_getattr_generic(_Reference)
def _load_field(context: Any, code: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    index = reference.target.fields.index(name)
    field = cgutils.gep_inbounds(code, pointer, 0, index)
    if isinstance(reference.target[index], types.BaseNamedTuple):
        return field
    return impl_ret_borrowed(context, code, reference.target[index], code.load(field))
