"""Every use of Numba's private names, to spare it the work that the engine does not need.

None of it changes what the code computes. Where a name has gone, Numba's own way takes over and
`LOST` says so. The compiler is cut short only on the releases that it is known to suit.
"""

import operator
from collections.abc import Callable
from pathlib import Path
from pkgutil import resolve_name
from types import SimpleNamespace
from typing import Any

import numba
from numba import types

# Add a release once the tests and benchmarks/starting.py pass with it.
KNOWN_RELEASES = [(0, 68)]
LOST: dict[str, str] = {}  # For each name that has gone, what goes with it.

# For closures, `with`, array expressions and the like.
_IDLE_PASSES = {
    "with_lifting",
    "inline_closure_likes",
    "rewrite_semantic_constants",
    "make_function_op_code_to_jit_function",
    "inline_inlinables",
    "find_literally",
    "literal_unroll",
    "LiteralPropagation",
    "inline_overloads",
    "nopython_rewrites",
    "ir_legalization",  # It marks where each variable dies, for the reference counts.
}


def _find(name: str, loss: str = "quick compiling and loading") -> Any:
    """What has this name in `numba.core`, or else a class that does nothing."""
    try:
        return resolve_name(f"numba.core.{name}")
    except (ImportError, AttributeError):
        LOST[name] = loss
        return object


# Without reference counts, threads that share a tree do not fight over them.
_OPTIONS = [
    name
    for name, loss in [
        ("_nrt", "loops free of reference counts, and quick compiling and loading"),
        ("no_cpython_wrapper", "quick compiling and loading"),
        ("no_cfunc_wrapper", "quick compiling and loading"),
    ]
    if _find(f"cpu.CPUTargetOptions.{name}", loss) is not object
]
_CAN_WRAP = _find("dispatcher.Dispatcher.compile", "the compile cache, and progress") is not object
_CAN_CACHE = object not in [
    _find(name, "the compile cache")
    for name in ("config.CACHE_DIR", "dispatcher.Dispatcher.enable_caching")
]
_NumbasLower: Any = _find("lowering.Lower")
_NumbasLowering: Any = _find("typed_passes.NativeLowering")
_NumbasProcessing: Any = _find("untyped_passes.IRProcessing")
_Library: Any = _find("codegen.JITCodeLibrary")
_Compiler: Any = _find("compiler.Compiler")
_FunctionCache: Any = _find("caching.FunctionCache")
_register_pass = _find("compiler_machinery.register_pass")
_Assign, _Global = _find("ir.Assign"), _find("ir.Global")
_unpack, _pack = _find("cgutils.unpack_tuple"), _find("cgutils.pack_array")
# If one of these had gone, nothing would fail: what replaces it below would never be called.
for _replaced in (
    "compiler_machinery.PassManager._ENFORCING",
    "lowering.Lower.lower_binop",
    "lowering.Lower.lower_getitem",
    "lowering.Lower.lower_setitem",
    "typed_passes.NativeLowering.lowering_class",
    "codegen.JITCodeLibrary._optimize_functions",
    "codegen.JITCodeLibrary._optimize_final_module",
    "compiler.Compiler.define_pipelines",
    "compiler.Compiler.compile_extra",
    "caching.FunctionCache.load_overload",
):
    _find(_replaced)


class _Lower(_NumbasLower):
    """Indexing of contiguous arrays, in fewer LLVM instructions than Numba writes for it.

    The engine is little else, and compiling takes time in proportion to those instructions.
    This takes whole numbers, and a slice with no step. All else is left to Numba.
    """

    def lower_getitem(self, resty: Any, expr: Any, value: Any, index: Any, signature: Any) -> Any:
        if not (found := self._locate(value, index)):
            return super().lower_getitem(resty, expr, value, index, signature)
        (address, shape), kind = found, signature.return_type
        if shape:
            result = self._view(value, kind, address, shape)
        else:
            result = self.context.unpack_value(self.builder, kind, address)
        return self.context.cast(self.builder, result, kind, resty)

    def lower_setitem(self, target_var: Any, index_var: Any, value_var: Any, signature: Any) -> Any:
        found = self._locate(target_var, index_var)
        if not found or found[1]:
            return super().lower_setitem(target_var, index_var, value_var, signature)
        kind = self.typeof(target_var.name).dtype
        return self.context.pack_value(
            self.builder, kind, self._cast_var(value_var, kind), found[0]
        )

    def lower_binop(self, resty: Any, expr: Any, op: Any) -> Any:
        """Arithmetic, without first searching for a form that suits a constant operand."""
        signature = self.fndesc.calltypes[expr]
        kinds = signature.args
        squaring = op is operator.pow and expr.static_rhs == 2 and kinds[0] == types.float64
        if not squaring and (op is operator.pow or not set(kinds) <= types.number_domain):
            return super().lower_binop(resty, expr, op)
        operands = list(map(self._cast_var, (expr.lhs, expr.rhs), kinds))
        if squaring:
            result = self.builder.fmul(operands[0], operands[0])
        else:
            result = self.context.get_function(op, signature)(self.builder, operands)
        return self.context.cast(self.builder, result, signature.return_type, resty)

    def _locate(self, array: Any, index: Any) -> tuple[Any, list[Any]] | None:
        """Where the indexed part starts, and its shape."""
        kind, index_kind = self.typeof(array.name), self.typeof(index.name)
        if not (isinstance(kind, types.Array) and kind.layout == "C" and kind.aligned):
            return None
        several = isinstance(index_kind, types.BaseTuple)
        kinds = list(index_kind) if several else [index_kind]
        if kinds != [types.slice2_type] and not all(isinstance(k, types.Integer) for k in kinds):
            return None
        builder, loaded = self.builder, self.loadvar(index.name)
        shape = _unpack(builder, self._field(array, "shape"))
        if kinds == [types.slice2_type]:
            loaded = builder.extract_value(loaded, 0) if several else loaded
            offset, stop = (self._end(builder.extract_value(loaded, k), shape[0]) for k in (0, 1))
            rest = [builder.sub(self._greater(stop, offset), offset), *shape[1:]]
        else:
            offset, rest = None, shape[len(kinds) :]
            values = _unpack(builder, loaded) if several else [loaded]
            for value, its_kind, size in zip(values, kinds, shape, strict=False):
                place = self.context.cast(builder, value, its_kind, types.intp)
                place = self._wrapped(place, size) if its_kind.signed else place
                offset = place if offset is None else builder.add(builder.mul(offset, size), place)
        for size in shape[len(kinds) :]:
            offset = builder.mul(offset, size)
        return builder.gep(self._field(array, "data"), [offset]), rest

    def _view(self, array: Any, kind: Any, address: Any, shape: list[Any]) -> Any:
        builder, model = self.builder, self.context.data_model_manager[kind]
        strides = _unpack(builder, self._field(array, "strides"))
        fields = {name: self._field(array, name) for name in ("meminfo", "parent", "itemsize")}
        fields |= {"data": address, "nitems": shape[0]}
        for size in shape[1:]:
            fields["nitems"] = builder.mul(fields["nitems"], size)
        fields["shape"] = _pack(builder, shape)
        fields["strides"] = _pack(builder, strides[-len(shape) :])
        view = model.get_value_type()(None)
        for name, value in fields.items():
            view = model.set(builder, view, value, name)
        return view

    def _field(self, array: Any, name: str) -> Any:
        model = self.context.data_model_manager[self.typeof(array.name)]
        return model.get(self.builder, self.loadvar(array.name), name)

    def _wrapped(self, place: Any, size: Any) -> Any:
        negative = self.builder.icmp_signed("<", place, place.type(0))
        return self.builder.select(negative, self.builder.add(place, size), place)

    def _greater(self, a: Any, b: Any) -> Any:
        return self.builder.select(self.builder.icmp_signed(">", a, b), a, b)

    def _end(self, end: Any, size: Any) -> Any:
        end = self._greater(self._wrapped(end, size), end.type(0))
        return self.builder.select(self.builder.icmp_signed(">", end, size), size, end)


class _Lowering(_NumbasLowering):
    _name = "modalcore_lowering"
    lowering_class = _Lower


def _choosing(beats: Callable[[Any, Any], bool]) -> Any:
    """`min` or `max` of numbers, written in place. Numba compiles a function for each kind."""

    def typed(typing_context: Any, *kinds: Any) -> Any:
        kind = types.unliteral(typing_context.unify_types(*kinds))

        def write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            pairs = zip(_unpack(builder, arguments[0]), signature.args[0], strict=True)
            best, *others = (context.cast(builder, value, own, kind) for value, own in pairs)
            compare = context.get_function(beats, types.boolean(kind, kind))
            for other in others:
                best = builder.select(compare(builder, (other, best)), other, best)
            return best

        return kind(types.StarArgTuple.from_types(kinds)), write

    typed.__name__ = f"modalcore_{beats.__name__}"
    return numba.extending.intrinsic(typed)


class _Processing(_NumbasProcessing):
    _name = "modalcore_processing"

    def run_pass(self, state: Any) -> Any:
        for block in state.func_ir.blocks.values():
            for line in block.find_insts(_Assign):
                if isinstance(name := line.value, _Global) and name.name in _CHOOSERS:
                    name.value = _CHOOSERS[name.name]
        return super().run_pass(state)


class _Part(_Library):
    """Code that is vectorised, and turned into machine code, only as a part of its caller."""

    def _optimize_functions(self, module: Any) -> None:
        """Tidy it once, for all of its callers."""
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if function.name.startswith("_ZN7cpython"):  # It only unpacks Python's arguments.
                function.add_function_attribute("noinline")
                function.add_function_attribute("optnone")
            elif not function.is_declaration:
                builder = self._codegen._pass_builder()
                builder.getFunctionPassManager().run(function, builder)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen


class _Whole(_Part):
    """Code that is optimised in one round. Numba's other rounds serve its reference counts."""

    codegen = _find("codegen.JITCodeLibrary.codegen")
    _finalize_final_module = _find("codegen.JITCodeLibrary._finalize_final_module")

    def _optimize_final_module(self) -> None:
        builder = self._codegen._pass_builder()
        builder.getModulePassManager().run(self._final_module, builder)


class _LeanCompiler(_Compiler):
    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self._ordinary = lambda: _Compiler(*arguments, **keywords)

    def define_pipelines(self) -> Any:
        state, (pipeline,) = self.state, super().define_pipelines()
        kind = _Part if state.flags.no_cpython_wrapper else _Whole
        state.library = kind(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        pipeline.passes = [
            (_OWN_PASSES.get(step, step), description)
            for step, description in pipeline.passes
            if step.name() not in _IDLE_PASSES
        ]
        pipeline._ENFORCING = False  # Numba's check on its own passes, after each of them.
        return [pipeline]

    def compile_extra(self, func: Any) -> Any:
        """What Numba's objects hold can be known only by using them."""
        try:
            return super().compile_extra(func)
        except Exception as error:
            result = self._ordinary().compile_extra(func)  # A fault of the function is raised here.
            LOST[repr(error)] = "quick compiling"
            return result


class _Cache(_FunctionCache):
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Loading needs nothing of the half second that Numba takes to get ready to compile."""
        try:
            return self._load_overload(sig, target_context)
        except (AttributeError, TypeError) as error:
            LOST[repr(error)] = "quick loading"
            return super().load_overload(sig, target_context)


LEAN = not LOST and numba.version_info.short in KNOWN_RELEASES
_OWN_PASSES = {_NumbasProcessing: _Processing, _NumbasLowering: _Lowering}
if LEAN:
    _CHOOSERS = {"min": _choosing(operator.lt), "max": _choosing(operator.gt)}
    for _step in _OWN_PASSES.values():
        _register_pass(mutates_CFG=True, analysis_only=False)(_step)

# Code that was compiled under other terms may need what these leave out.
TERMS = f"{numba.__version__} {_OPTIONS} {LEAN}"


def options(entry: bool) -> dict[str, Any]:
    """For `numba.njit`. Python can call a function only if it is an `entry`."""
    wanted = {"_nrt": False, "no_cpython_wrapper": not entry, "no_cfunc_wrapper": True}
    chosen: dict[str, Any] = {name: wanted[name] for name in _OPTIONS}
    return chosen | {"pipeline_class": _LeanCompiler} if LEAN else chosen


def around_compiling(dispatcher: Any, wrapper: Callable[..., Any]) -> None:
    """Have `wrapper(compile, signature)` called for each signature that is new to it."""
    if _CAN_WRAP:
        compile_for = dispatcher.compile
        dispatcher.compile = lambda signature: wrapper(compile_for, signature)


def keep_in(dispatcher: Any, folder: Path) -> None:
    """Have its code loaded from this folder, or else saved there."""
    if not _CAN_CACHE:
        return
    config: Any = numba.config
    previous, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        if LEAN and hasattr(dispatcher, "_cache"):
            dispatcher._cache = _Cache(dispatcher.py_func)
        else:
            dispatcher.enable_caching()
    finally:
        config.CACHE_DIR = previous
