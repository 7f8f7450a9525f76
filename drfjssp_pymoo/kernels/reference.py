"""Passing a named tuple of arrays from routine to routine as one pointer.

numba passes a tuple by value, at seven words an array. For a tuple of thirty arrays that costs
more than most routines do, and makes them slow to compile.

The tuple's one-dimensional arrays then take no negative index. Allowing for one costs a test at
every access, and most of the code that numba writes.
"""

# numba's extension API has no type annotations.
# mypy: disable-error-code="misc, untyped-decorator, attr-defined"

import operator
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
from numba.np.arrayobj import load_item, store_item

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


def reference_type(target: Any) -> Any:
    """numba's type for a reference to a named tuple of this type."""
    return _Reference(target)


class _Table(types.Array):
    """A one-dimensional array in a referenced tuple."""

    def __init__(self, array: Any) -> None:
        super().__init__(array.dtype, 1, "C", name=f"table({array.dtype})")


register_model(_Table)(models.ArrayModel)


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
    return lambda fields: reference_type(fields)


@lower_builtin(by_reference, types.BaseNamedTuple)
def _store_on_the_stack(context: Any, code: Any, signature: Any, arguments: Any) -> Any:
    return cgutils.alloca_once_value(code, arguments[0])


@infer_getattr
class _TypeOfField(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        field = reference.target[reference.target.fields.index(name)]
        if isinstance(field, types.Array) and field.ndim == 1 and field.layout == "C":
            return _Table(field)
        return _Reference(field) if isinstance(field, types.BaseNamedTuple) else field


@lower_getattr_generic(_Reference)
def _load_field(context: Any, code: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    index = reference.target.fields.index(name)
    field = cgutils.gep_inbounds(code, pointer, 0, index)
    if isinstance(reference.target[index], types.BaseNamedTuple):
        return field
    return impl_ret_borrowed(context, code, reference.target[index], code.load(field))


def _element(
    context: Any, code: Any, table: _Table, array: Any, index_type: Any, index: Any
) -> Any:
    fields = context.data_model_manager[table]
    index = context.cast(code, index, index_type, types.intp)
    if context.enable_boundscheck:
        cgutils.do_boundscheck(context, code, index, fields.get(code, array, "nitems"))
    return code.gep(fields.get(code, array, "data"), [index], inbounds=True)


@lower_builtin(operator.getitem, _Table, types.Integer)
def _load_element(context: Any, code: Any, signature: Any, arguments: Any) -> Any:
    (table, index_type), (array, index) = signature.args, arguments
    return load_item(context, code, table, _element(context, code, table, array, index_type, index))


@lower_builtin(operator.setitem, _Table, types.Integer, types.Any)
def _store_element(context: Any, code: Any, signature: Any, arguments: Any) -> Any:
    (table, index_type, value_type), (array, index, value) = signature.args, arguments
    element = _element(context, code, table, array, index_type, index)
    store_item(context, code, table, context.cast(code, value, value_type, table.dtype), element)
    return context.get_dummy_value()
