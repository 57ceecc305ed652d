"""Formulas to LLVM instructions, on one number or on a vector of lanes, and those to machine code.

The code holds indices and numbers only, never a name or any other text from a model.
"""

import struct
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache

import llvmlite.binding as llvm
import numpy as np

from ecogui.model.calculus import without_cancellation
from ecogui.model.expression import Expr, fold, literal
from ecogui.solver.codegen import elementary
from ecogui.solver.codegen.symbols import bind_needed

_ARITHMETIC = {"+": "fadd", "-": "fsub", "*": "fmul", "/": "fdiv"}
_PREDICATES = {"<": "olt", ">": "ogt", "<=": "ole", ">=": "oge", "==": "oeq", "!=": "une"}
_INTRINSICS = {"abs": "fabs", "sqrt": "sqrt", "floor": "floor", "ceil": "ceil"}
_LONGEST_PRODUCT = 16  # whole powers up to this are multiplied out


def whole_exponent(part: Expr) -> int | None:
    """The exponent of a power that is multiplied out; None for any other formula."""
    power = literal(part.args[1]) if part.op == "^" else None
    return int(power) if power is not None and power.is_integer() and abs(power) <= _LONGEST_PRODUCT else None


class Assembler:
    """Writes one LLVM module. A value is the text that names it, and holds `width` doubles."""

    def __init__(self, width: int) -> None:
        self.width = width
        self._type = "double" if width == 1 else f"<{width} x double>"
        self._mask = "i1" if width == 1 else f"<{width} x i1>"
        self._lines: list[str] = []
        self._declarations: set[str] = set()

    def line(self, text: str) -> None:
        self._lines.append(text)

    def assign(self, instruction: str) -> str:
        result = f"%v{len(self._lines)}"
        self.line(f"{result} = {instruction}")
        return result

    def constant(self, value: float) -> str:
        bits = "0x" + struct.pack(">d", value).hex()
        return bits if self.width == 1 else "<" + ", ".join([f"double {bits}"] * self.width) + ">"

    def row(self, pointer: str, index: int | str) -> str:
        return self.assign(f"getelementptr {self._type}, ptr {pointer}, i64 {index}")

    def load(self, pointer: str, index: int | str) -> str:
        return self.assign(f"load {self._type}, ptr {self.row(pointer, index)}, align 8")

    def store(self, value: str, pointer: str, index: int | str) -> None:
        self.line(f"store {self._type} {value}, ptr {self.row(pointer, index)}, align 8")

    def declare(self, signature: str) -> None:
        self._declarations.add(f"declare {signature}")

    def table(self, values: np.ndarray) -> str:
        """A pointer to constants: doubles for `number_from`, or 32-bit integers for `index_from`."""
        name = f"@table{len(self._declarations)}"
        escaped = ("\\" + values.tobytes().hex("\\")) if values.size else ""
        self._declarations.add(f'{name} = private constant [{values.nbytes} x i8] c"{escaped}", align 8')
        return name

    def index_from(self, table: str, index: str, offset: int = 0) -> str:
        entry = self.assign(f"getelementptr [1 x i32], ptr {table}, i64 {index}, i64 {offset}")
        return self.assign(f"zext i32 {self.assign(f'load i32, ptr {entry}')} to i64")

    def number_from(self, table: str, index: str, offset: int = 0) -> str:
        """One entry of a table, in every lane."""
        entry = self.assign(f"getelementptr [1 x double], ptr {table}, i64 {index}, i64 {offset}")
        value = self.assign(f"load double, ptr {entry}")
        if self.width == 1:
            return value
        first = self.assign(f"insertelement {self._type} undef, double {value}, i32 0")
        lanes = f"<{self.width} x i32> zeroinitializer"
        return self.assign(f"shufflevector {self._type} {first}, {self._type} undef, {lanes}")

    @contextmanager
    def loop(
        self, first: int | str, end: int | str, stride: int = 1, carried: Sequence[str] = ()
    ) -> Iterator[tuple[str, list[str]]]:
        """A loop that runs at least once. Gives its index, and the carried values for the body to replace."""
        name = f"loop{len(self._lines)}"
        self.line(f"br label %{name}.start")
        self.line(f"{name}.start: br label %{name}")
        self.line(f"{name}:")
        index = self.assign(f"phi i64 [{first}, %{name}.start], [%{name}.next, %{name}.end]")
        phis = len(self._lines)
        values = [self.assign(f"phi {self._type} [{value}, %{name}.start]") for value in carried]
        yield index, values
        for line, value in enumerate(values, phis):
            self._lines[line] += f", [{value}, %{name}.end]"
        self.line(f"br label %{name}.end")
        self.line(f"{name}.end: %{name}.next = add i64 {index}, {stride}")
        more = self.assign(f"icmp ult i64 %{name}.next, {end}")
        self.line(f"br i1 {more}, label %{name}, label %{name}.done")
        self.line(f"{name}.done:")

    def apply(self, op: str, *args: str) -> str:
        """One operation of a formula, or "fma": args[0] * args[1] + args[2]."""
        if op in _ARITHMETIC:
            return self.assign(f"{_ARITHMETIC[op]} {self._type} {args[0]}, {args[1]}")
        if op in _INTRINSICS or op == "fma":
            suffix = "f64" if self.width == 1 else f"v{self.width}f64"
            return self._call(f"llvm.{_INTRINSICS.get(op, 'fmuladd')}.{suffix}", self._type, args)

        zero, one = self.constant(0), self.constant(1)
        match op:
            case _ if op in _PREDICATES:
                return self.choose(op, args[0], args[1], one, zero)
            case "neg":
                return self.assign(f"fneg {self._type} {args[0]}")
            case "min" | "max":
                return self.choose(">" if op == "min" else "<", args[0], args[1], args[1], args[0])
            case "if":
                return self.choose("!=", args[0], zero, args[1], args[2])
            case "&":
                return self.apply("if", args[0], self.apply("!=", args[1], zero), zero)
            case "|":
                return self.apply("if", args[0], one, self.apply("!=", args[1], zero))
            case "heav":
                return self.apply(">=", args[0], zero)
            case "sign":
                return self.apply("-", self.apply(">", args[0], zero), self.apply("<", args[0], zero))
            case "mod":
                whole = self.apply("floor", self.apply("/", *args))
                rest = self.apply("fma", self.apply("neg", whole), args[1], args[0])
                # The quotient can round up to a whole number, as 1/0.1 does.
                overshot = self.apply("<", self.apply("*", rest, self.apply("sign", args[1])), zero)
                return self.apply("if", overshot, self.apply("+", rest, args[1]), rest)
        return self._library("pow" if op == "^" else op, args)

    def formulas(self, formulas: Sequence[Expr], leaf: Callable[[Expr], str]) -> list[str]:
        """The value of each formula, given the value of each variable, parameter and time."""

        def visit(current: Expr, args: list[str]) -> str:
            if current.op == "number":
                return self.constant(current.value)
            if not args:
                return leaf(current)
            if (power := whole_exponent(current)) is not None:
                return self.whole_power(args[0], power)
            if current in pairs:
                if (key := (pairs[current], args[0])) not in shared:
                    shared[key] = self._elementary(pairs[current], args)
                return shared[key][current.op]
            return self.apply(current.op, *args)

        formulas = without_cancellation(formulas)
        pairs = elementary.pairs_in(formulas)
        shared: dict[tuple[tuple[str, ...], str], dict[str, str]] = {}
        return fold(formulas, visit)

    def compile(self) -> "MachineCode":
        return MachineCode("\n".join([*sorted(self._declarations), *self._lines]))

    def whole_power(self, base: str, power: int) -> str:
        result = base if power else self.constant(1)
        for _ in range(abs(power) - 1):
            result = self.apply("*", result, base)
        return self.apply("/", self.constant(1), result) if power < 0 else result

    def choose(self, comparison: str, left: str, right: str, then: str, otherwise: str) -> str:
        mask = self.assign(f"fcmp {_PREDICATES[comparison]} {self._type} {left}, {right}")
        return self.assign(f"select {self._mask} {mask}, {self._type} {then}, {self._type} {otherwise}")

    def _call(self, function: str, kind: str, args: Sequence[str]) -> str:
        self._declarations.add(f"declare {kind} @{function}({', '.join([kind] * len(args))})")
        return self.assign(f"call {kind} @{function}({', '.join(f'{kind} {a}' for a in args)})")

    def _elementary(self, functions: tuple[str, ...], args: Sequence[str]) -> dict[str, str]:
        structure, name, texts = elementary.definition(functions, self.width)
        self._declarations |= texts
        results = self.assign(f"call {structure} {name}({', '.join(f'{self._type} {a}' for a in args)})")
        return {f: self.assign(f"extractvalue {structure} {results}, {i}") for i, f in enumerate(functions)}

    def _library(self, function: str, args: Sequence[str]) -> str:
        """A function in vector form, or else the C library's lane by lane. Every width rounds alike."""
        if function in elementary.FUNCTIONS:
            return self._elementary((function,), args)[function]
        if self.width == 1:
            return self._call(function, "double", args)
        result = "undef"
        for lane in range(self.width):
            scalars = [self.assign(f"extractelement {self._type} {a}, i32 {lane}") for a in args]
            value = self._call(function, "double", scalars)
            result = self.assign(f"insertelement {self._type} {result}, double {value}, i32 {lane}")
        return result


@cache
def processor() -> tuple[str, str]:
    """The name and the features of the processor for which code is compiled."""
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on every processor
        features = ""
    return llvm.get_host_cpu_name(), features


def _machine() -> llvm.TargetMachine:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(*processor(), opt=1, jit=True)


_compiler = cache(_machine)


def object_code(source: str) -> bytes:
    module = llvm.parse_assembly(source, llvm.create_context())
    module.triple, module.data_layout = llvm.get_process_triple(), str(_compiler().target_data)
    image: bytes = _compiler().emit_object(module)
    return image


class MachineCode:
    """A compiled module. Its addresses are valid for as long as this object lives."""

    def __init__(self, source: str) -> None:
        # A machine that has compiled something holds most of a megabyte, so the engine's own only loads.
        image = object_code(source)
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine())
        bind_needed(image)
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(image))
        self._engine.finalize_object()

    def address(self, function: str) -> int:
        return int(self._engine.get_function_address(function))
