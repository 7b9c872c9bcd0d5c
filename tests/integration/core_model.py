"""What opcodes.def says of the operators on scalars, written again in Python to check the engine by.

Values are None, bool, int, float and str. An operator raises Refusal for operands that it does not cover.
"""
import math
import operator


class Refusal(Exception):
    pass


def wrap(number, bits):
    half = 1 << (bits - 1)
    return (number + half) % (2 * half) - half


def text(value):
    if value is None:
        return "undefined"
    return str(value).lower() if isinstance(value, bool) else str(value)


def literal(value):
    return f'"{value}"' if isinstance(value, str) else text(value)


def all_of(kinds, operands):
    return all(type(operand) in kinds for operand in operands)


def taking(kinds, function):
    def checked(*operands):
        if not all_of(kinds, operands):
            raise Refusal
        return function(*operands)
    return checked


def quotient(a, b):
    if b == 0:
        raise Refusal
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


def remainder(a, b):
    return a - quotient(a, b) * b


def float_quotient(a, b):
    return a / b if b != 0 else a * math.copysign(math.inf, b)


def float_remainder(a, b):
    return math.nan if b == 0 or math.isinf(a) else math.fmod(a, b)


def arithmetic(on_ints, on_floats):
    return taking((int, float), lambda *operands: wrap(on_ints(*operands), 64) if all_of((int,), operands)
                  else on_floats(*map(float, operands)))


def add(a, b):
    if str in (type(a), type(b)):
        return text(a) + text(b)
    return arithmetic(operator.add, operator.add)(a, b)


def equal(a, b):
    return (type(a) is type(b) or all_of((int, float), (a, b))) and a == b


def ordering(compare):
    return lambda a, b: compare(a, b) if all_of((str,), (a, b)) else taking((int, float), compare)(a, b)


def in_32_bits(function):
    return taking((int,), lambda a, b: wrap(function(wrap(a, 32), wrap(b, 32)), 32))


ORDERINGS = {name: getattr(operator, name) for name in ("lt", "le", "gt", "ge")}
COMPARISONS = {"eq": operator.eq, "ne": operator.ne, **ORDERINGS}

PREDICATES = {
    "eq": equal,
    "ne": lambda a, b: not equal(a, b),
    "and": taking((bool,), operator.and_),
    "or": taking((bool,), operator.or_),
    **{name: ordering(compare) for name, compare in ORDERINGS.items()},
    **{"i" + name: taking((int,), compare) for name, compare in COMPARISONS.items()},
    **{"f" + name: taking((float,), compare) for name, compare in COMPARISONS.items()},
}

BINARY = {
    **PREDICATES,
    "add": add,
    "add_assign": add,
    "sub": arithmetic(operator.sub, operator.sub),
    "mul": arithmetic(operator.mul, operator.mul),
    "div": arithmetic(quotient, float_quotient),
    "mod": arithmetic(remainder, float_remainder),
    "bit_and": taking((int,), operator.and_),
    "bit_or": taking((int,), operator.or_),
    "bit_xor": taking((int,), operator.xor),
    "shl": taking((int,), lambda a, b: wrap(a << b % 64, 64)),
    "shr": taking((int,), lambda a, b: a >> b % 64),
    "iadd": in_32_bits(operator.add),
    "isub": in_32_bits(operator.sub),
    "imul": in_32_bits(operator.mul),
    "idiv": in_32_bits(quotient),
    "imod": in_32_bits(remainder),
    "ishl": in_32_bits(lambda a, b: a << b % 32),
    "ishr": in_32_bits(lambda a, b: a >> b % 32),
    "fadd": taking((float,), operator.add),
    "fsub": taking((float,), operator.sub),
    "fmul": taking((float,), operator.mul),
    "fdiv": taking((float,), float_quotient),
}

UNARY = {
    "neg": arithmetic(operator.neg, operator.neg),
    "not": taking((bool,), operator.not_),
    "to_text": text,
    "is_kind int": lambda a: type(a) is int,
    "is_kind float": lambda a: type(a) is float,
    "is_kind string": lambda a: type(a) is str,
    "is_kind undefined": lambda a: a is None,
    "is_kind bool": lambda a: type(a) is bool,
    "share": lambda a: a,
    "int_to_float": taking((int,), float),
    "fneg": taking((float,), operator.neg),
    "sqrt": taking((int, float), lambda a: math.sqrt(a) if a >= 0 else math.nan),
    "fsqrt": taking((float,), lambda a: math.sqrt(a) if a >= 0 else math.nan),
    "float_to_int": taking((float,), lambda a: 0 if math.isnan(a) else int(max(-2**31, min(2**31 - 1, a)))),
}
