"""Calling a kernel from other kernels, without compiling it into each of them.

numba would copy the callee and all that it calls into every caller, and optimise it there again.
A call through an address lets both be compiled once, at the same time, in different processes.
"""

# numba's extension API has no type annotations.
# mypy: disable-error-code="misc, untyped-decorator, attr-defined, no-untyped-call"

import ctypes
import zlib
from collections.abc import Iterator, Sequence
from typing import Any, get_type_hints

from llvmlite import binding
from numba.core import cgutils, types
from numba.extending import intrinsic, is_jitted

from drfjssp_pymoo.kernels.reference import reference_type


class _Link:
    """The way to a kernel that takes one named tuple by reference, and returns an int."""

    def __init__(self, callee: Any) -> None:
        self._callee = callee
        self._addresses: dict[str, ctypes.c_void_p] = {}

    def _symbol(self, argument: Any) -> str:
        """The name under which compiled code finds the address, for one type of argument."""
        layout = zlib.crc32(str(argument.target).encode())
        symbol = f"{self._callee.__module__}.{self._callee.__name__}.{layout}"
        address = self._addresses.setdefault(symbol, ctypes.c_void_p())
        binding.add_symbol(symbol, ctypes.addressof(address))
        return symbol

    def load(self, given: Sequence[Any]) -> None:
        """Compile or load the callee. Its argument's type is found among those of a caller."""
        wanted, _returned = get_type_hints(self._callee.py_func).values()
        found = next(each for each in _named_tuples(given) if each.instance_class is wanted)
        self._callee.compile(types.int64(argument := reference_type(found)))
        compiled = self._callee.overloads[(argument,)]
        address = compiled.library.get_pointer_to_function(compiled.fndesc.mangled_name)
        self._addresses[self._symbol(argument)].value = address

    def lower_call(self, context: Any, code: Any, signature: Any, arguments: Any) -> Any:
        convention, returned, given = context.call_conv, signature.return_type, signature.args
        pointer = convention.get_function_type(returned, given).as_pointer()
        address = code.module.globals.get(symbol := self._symbol(*given))
        callee = code.load(address or cgutils.add_global_variable(code.module, pointer, symbol))
        status, value = convention.call_function(code, callee, returned, given, arguments)
        with cgutils.if_unlikely(code, status.is_error):
            convention.return_status_propagate(code, status)
        return value


def call_by_address(callee: Any) -> Any:
    """Return what other kernels call in place of this one."""
    link = _Link(callee)
    stand_in = intrinsic(lambda context, argument: (types.int64(argument), link.lower_call))
    stand_in.py_func, stand_in.link = callee.py_func, link
    return stand_in


def load_callees(function: Any, given: Sequence[Any]) -> None:
    """Load all that a kernel calls by address. `given` has the types of its arguments."""
    for link in _links(function):
        link.load(given)


def _links(function: Any) -> set[_Link]:
    links, reached = set(), [function]
    for caller in reached:
        for callee in map(caller.__globals__.get, caller.__code__.co_names):
            if isinstance(getattr(callee, "link", None), _Link):
                links.add(callee.link)
            elif is_jitted(callee) and callee.py_func not in reached:
                reached.append(callee.py_func)
    return links


def _named_tuples(given: Sequence[Any]) -> Iterator[Any]:
    for each in given:
        if isinstance(each, types.BaseNamedTuple):
            yield each
            yield from _named_tuples(each.types)
