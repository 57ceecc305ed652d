"""Formulas as text, in EcoGUI's own notation or in another language's."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ecogui.model.expression import COMPARISONS, Expr, fold
from ecogui.model.numbers import exact_text

_SUM, _NEGATIVE, _PRODUCT, _POWER, _ATOM = range(5)


@dataclass(frozen=True)
class Notation:
    """`forms` are templates for the operations that are not written as `name(arguments)`."""

    power: str = "^"
    forms: Mapping[str, str] = field(default_factory=dict)

    def text(self, expression: Expr, names: Mapping[Expr, str] | None = None, spell_out: bool = False) -> str:
        """Nodes in `names` are written by name; the expression itself is not, if `spell_out`.

        Brackets are kept wherever two languages would disagree without them.
        """

        def visit(current: Expr, args: list[tuple[str, int]]) -> tuple[str, int]:
            if names and current in names and not (spell_out and current is expression and args):
                return names[current], _ATOM
            return self._node(current, args)

        return fold([expression], visit)[0][0]

    def _node(self, current: Expr, args: list[tuple[str, int]]) -> tuple[str, int]:
        def part(index: int, least: int) -> str:
            text, binding = args[index]
            loose = binding < least or (index > 0 and text.startswith("-"))
            return f"({text})" if loose else text

        match current.op:
            case "number":
                return exact_text(current.value), _ATOM
            case "name":
                return current.value, _ATOM
            case "neg":
                return (
                    f"-{part(0, _PRODUCT) if not args[0][0].startswith('-') else part(0, _ATOM)}",
                    _NEGATIVE,
                )
            case "+" | "-":
                return f"{part(0, _SUM)} {current.op} {part(1, _PRODUCT)}", _SUM
            case "*" | "/":
                return f"{part(0, _NEGATIVE)}{current.op}{part(1, _POWER)}", _PRODUCT
            case "^":
                return f"{part(0, _ATOM)}{self.power}{part(1, _ATOM)}", _POWER
            case op if op in (*COMPARISONS, "&", "|"):
                return self.forms.get(op, f"({{0}} {op} {{1}})").format(part(0, _ATOM), part(1, _ATOM)), _ATOM
        texts = [text for text, _ in args]
        if current.op in self.forms:
            return self.forms[current.op].format(*texts), _ATOM
        return f"{current.value or current.op}({', '.join(texts)})", _ATOM
