"""Hand a large named tuple from kernel to kernel by its address.

numba would spell out each of its numbers at every call, seven for an array, and that is most of the time that
a kernel which takes many arrays needs to compile.
"""

import hashlib
from typing import Any, TypeVar

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

from fem_slope.support.linking import MachineCode

Class = TypeVar("Class", bound=type)

_POINTER = cgutils.voidptr_t
_UNPACK = ir.FunctionType(ir.IntType(1), [_POINTER, _POINTER])
_unpackers: dict[Any, MachineCode] = {}


def bundle(named_tuple: Class) -> Class:
    """Kernels can read its fields by name, but neither make one nor return its arrays to Python."""

    @typeof_impl.register(named_tuple)
    def _(value: Any, context: Any) -> Any:
        return _Address(typeof_impl.dispatch(tuple)(value, context))

    return named_tuple


class _Address(types.Type):
    def __init__(self, whole: Any) -> None:
        if any(map(_hides_an_address, whole)):
            raise TypeError(f"{whole.instance_class.__name__} holds a bundle within a tuple that is not one")
        self.whole = whole
        self.stored = types.Tuple([getattr(field, "stored", field) for field in whole])
        """A bundle within it lies there in full."""
        super().__init__(name=f"&{whole}")

    @property
    def key(self) -> Any:
        return self.whole

    @property
    def mangling_args(self) -> Any:
        return "Address", (self.whole,)


def _hides_an_address(kind: Any) -> bool:
    return isinstance(kind, types.BaseTuple) and any(
        isinstance(each, _Address) or _hides_an_address(each) for each in kind
    )


@register_model(_Address)
class _AddressModel(models.OpaqueModel):
    pass


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Address

    def generic_resolve(self, address: _Address, name: str) -> Any:
        return dict(zip(address.whole.fields, address.whole, strict=True)).get(name)


@lower_getattr_generic(_Address)
def _read(context: Any, builder: Any, address: _Address, value: Any, name: str) -> Any:
    number = address.whole.fields.index(name)
    whole = builder.bitcast(value, context.get_value_type(address.stored).as_pointer())
    place = cgutils.gep_inbounds(builder, whole, 0, number)
    if isinstance(address.whole[number], _Address):
        return builder.bitcast(place, _POINTER)
    field = builder.load(place)
    # So that it need not be read again after every write to an array.
    field.set_metadata("invariant.load", builder.module.add_metadata([]))
    return field


@unbox(_Address)
def _from_python(address: _Address, value: Any, boxing: Any) -> NativeValue:
    """It lies on the stack of the entry from Python, whose caller keeps its arrays alive."""
    context, builder = boxing.context, boxing.builder
    if address not in _unpackers:
        _unpackers[address] = _unpacker(context.subtarget(enable_nrt=False), address.stored)
    library = _unpackers[address]
    context.add_linking_libs([library])
    place = builder.bitcast(cgutils.alloca_once(builder, context.get_value_type(address.stored)), _POINTER)
    unpack = cgutils.get_or_insert_function(builder.module, _UNPACK, library.name)
    return NativeValue(place, builder.call(unpack, [value, place]))


def _unpacker(context: Any, whole: Any) -> MachineCode:
    """A function that fills in a place from a Python tuple, and says if that has failed."""
    library = MachineCode(context.codegen(), f"unpack_{hashlib.sha256(str(whole).encode()).hexdigest()}")
    function = ir.Function(library.create_ir_module(library.name), _UNPACK, library.name)
    builder, (value, place) = ir.IRBuilder(function.append_basic_block()), function.args
    with context.push_code_library(library):
        native = context.get_python_api(builder).to_native_value(whole, value)
    builder.store(native.value, builder.bitcast(place, native.value.type.as_pointer()))
    builder.ret(native.is_error)
    library.add_ir_module(function.module)
    library.finalize()
    return library
