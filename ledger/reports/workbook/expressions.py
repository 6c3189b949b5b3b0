"""Spreadsheet formulas that know their own result, so that a viewer which never recalculates still shows numbers.

Results are floats, as a spreadsheet's are. None is a blank cell, and NaN an error in a branch that is not taken.
"""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

_COMPARISON, _SUM, _PRODUCT, _ATOM = range(4)

# A plain string here is always a constant of ours. Users' text reaches a workbook only as a cell's value.
Operand: TypeAlias = "Expression | float | str"


@dataclass(frozen=True, slots=True)
class Expression:
    text: str
    value: Any
    binding: int = _ATOM

    def _with(self, sign: str, binding: int, apply: Callable[[Any, Any], Any], operand: Operand) -> "Expression":
        other = constant(operand)
        left = f"({self.text})" if self.binding < binding else self.text
        right = f"({other.text})" if other.binding <= binding else other.text
        blank = "" if isinstance(other.value, str) else 0
        return Expression(left + sign + right, apply(self.value or blank, other.value or blank), binding)

    def __add__(self, other: Operand) -> "Expression":
        return self._with("+", _SUM, operator.add, other)

    def __sub__(self, other: Operand) -> "Expression":
        return self._with("-", _SUM, operator.sub, other)

    def __mul__(self, other: Operand) -> "Expression":
        return self._with("*", _PRODUCT, operator.mul, other)

    def __truediv__(self, other: Operand) -> "Expression":
        return self._with("/", _PRODUCT, lambda top, bottom: top / bottom if bottom else math.nan, other)

    def equals(self, other: Operand) -> "Expression":
        return self._with("=", _COMPARISON, operator.eq, other)

    def under(self, other: Operand) -> "Expression":
        return self._with("<", _COMPARISON, operator.lt, other)


def constant(operand: Operand) -> Expression:
    if isinstance(operand, Expression):
        return operand
    return Expression('"' + operand.replace('"', '""') + '"' if isinstance(operand, str) else str(operand), operand)


def call(function: str, apply: Callable[..., Any], *operands: Operand) -> Expression:
    arguments = [constant(operand) for operand in operands]
    text = f"{function}({','.join(argument.text for argument in arguments)})"
    return Expression(text, apply(*(argument.value for argument in arguments)))


def when(test: Expression, then: Operand, otherwise: Operand) -> Expression:
    return call("IF", lambda holds, first, second: first if holds else second, test, then, otherwise)


def is_given(cell: Expression) -> Expression:
    return cell._with("<>", _COMPARISON, lambda *_: cell.value is not None, "")


def given_or(cell: Expression, default: Operand) -> Expression:
    return when(is_given(cell), cell, default)


def _numbers(values: Sequence[Any]) -> list[float]:
    flat = [item for value in values for item in (value if isinstance(value, list) else [value])]
    return [item for item in flat if item is not None]


def largest(*operands: Operand) -> Expression:
    return call("MAX", lambda *values: max(_numbers(values), default=0), *operands)


def total(cells: Expression) -> Expression:
    return call("SUM", lambda values: math.fsum(_numbers(values)), cells)


def total_where(keys: Expression, key: Operand, cells: Expression) -> Expression:
    def apply(all_keys: list[Any], wanted: Any, values: list[float]) -> float:
        return math.fsum(value for each, value in zip(all_keys, values, strict=True) if each == wanted)

    return call("SUMIF", apply, keys, key, cells)


def weighted_mean(cells: Expression, weights: Expression) -> Expression:
    def apply(values: list[float], by: list[float]) -> float:
        return math.fsum(map(operator.mul, values, by))

    return call("SUMPRODUCT", apply, cells, weights) / total(weights)


def rounded(number: Expression, places: int) -> Expression:
    return call("ROUND", round, number, places)


def whole_part(number: Expression) -> Expression:
    return call("INT", math.floor, number)


def looked_up(
    key: Expression, table: str, rows: Mapping[str, Sequence[Any]], column: int, prefix: str = ""
) -> Expression:
    """`column` counts from 1, which is the key's own."""
    text = f"{constant(prefix).text}&{key.text}" if prefix else key.text
    row = rows.get(prefix + (key.value or ""))
    return Expression(f"VLOOKUP({text},{table},{column},FALSE)", row[column - 1] if row else math.nan)
