"""Parses one SQL expression into a tree of the operations that are allowed, and refuses the rest.

Expressions also arrive inside other people's saved results, so Polars, whose subqueries read files,
never sees their text. sqlglot takes 0.15 s to import, so a column's name does without it.
"""

from decimal import Decimal
from functools import cache
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from fairpick._base.errors import InputError, quote, suggestion

# What operations take and give: N a number, T text, B true or false, A anything, C values that are
# compared with each other, and S the same type as the result. A small letter may be left out, and
# a letter before * may repeat.
_CALLS = {
    ">N": "pi",
    "N>N": "abs acos asin atan avg cbrt ceil ceiling cos degrees exp floor ln log10 log1p log2 "
    "median radians sign sin sqrt stddev sum tan",
    "NN>N": "atan2 log mod pow power",
    "Nn>N": "round",
    "A>N": "count",
    "T>N": "length",
    "TT>N": "strpos",
    "T>T": "lower upper",
    "Tt>T": "ltrim rtrim trim",
    "TT>T": "string_to_array",
    "T*>T": "concat",
    "TN>T": "left right",
    "TNn>T": "substr substring",
    "TT>B": "ends_with starts_with",
    "TTt>B": "regexp_like",
    "C*>S": "greatest least max min",
    "CC>S": "nullif",
    "S*>S": "coalesce",
    "SS>S": "ifnull",
    "BSS>S": "if",
}
_OPERATORS = {  # by sqlglot's name
    "N>N": {"add": "+", "sub": "-", "mul": "*", "div": "/", "mod": "%", "intdiv": "//"}
    | {"bitwiseand": "&", "bitwiseor": "|"},
    "C>B": {"eq": "=", "neq": "<>", "lt": "<", "lte": "<=", "gt": ">", "gte": ">="}
    | {"nullsafeeq": "<=>", "nullsafeneq": "is distinct from"},
    "B>B": {"and": "and", "or": "or", "bitwisexor": "xor"},
    "T>T": {"dpipe": "||"},
    "T>B": {
        "like": "like",
        "ilike": "ilike",
        "regexplike": "~",
        "regexpilike": "~*",
        "glob": "glob",
    },
}
# SQLite's precedence, from the loosest. sqlglot's differs, so a tree that breaks it is refused.
_PRECEDENCE = [
    "or",
    "and",
    "not",
    "eq neq nullsafeeq nullsafeneq is in between like ilike glob regexplike regexpilike",
    "lt lte gt gte",
    "bitwiseand bitwiseor",
    "add sub",
    "mul div mod intdiv",
    "dpipe",
]
_LEVELS = {key: level for level, keys in enumerate(_PRECEDENCE) for key in keys.split()}
# Polars's SQL for SQLite's value, where the two differ.
_REMAINDER = "sign({0}) * (abs({0}) % abs({1}))"
_FORMS = {
    "%": _REMAINDER,
    "mod": _REMAINDER,
    "//": "floor({} / {})",
    "&": "cast({} as bigint) & cast({} as bigint)",
    "|": "cast({} as bigint) | cast({} as bigint)",
    "log": "case when {1} > 0 and {1} <> 1 then log({0}, {1}) end",
}
# Operations on text that SQLite computes itself, with its SQL for them where their own is not that.
BY_SQLITE = {
    **dict.fromkeys(["like", "glob", "substr", "substring", "trim", "ltrim", "rtrim"]),
    "ilike": "{} like {}",
    "strpos": "instr({}, {})",
    "left": "substr({0}, 1, case when {1} <= -1 then max(length({0}) + cast({1} as int), 0) else {1} end)",
    "right": "substr({0}, 1 + case when {1} <= -1 then -{1} else max(length({0}) - cast({1} as int), 0) end)",
}
_SIGNATURES = {name: types for types, names in _CALLS.items() for name in names.split()}
FUNCTIONS = frozenset([*_SIGNATURES, "cast", "try_cast"])
AGGREGATES = frozenset(["avg", "count", "max", "median", "min", "stddev", "sum"])
_SYNTAX = """and as between both case distinct else end false for from glob ilike in is leading like not
    null or regexp rlike then trailing true when xor""".split()  # noqa: SIM905
_QUERY_WORDS = frozenset(["select", "with", "values", "table", "over", "exists", "unnest"])
_LONGEST, _MOST_OPERATIONS, _DEEPEST = 100_000, 400, 40
_KEEP_LISTS = ("case", "if", "coalesce", "ifnull", "is")
OTHER_ROUNDING = (
    "round takes one number of digits, 0 or more. Write round(x * pow(10, n)) / pow(10, n)"
)
_TOO_LONG = (
    f"the expression is too long. Use at most {_MOST_OPERATIONS} operators, and fewer brackets."
)
_NOT_SQL = (
    "this is neither a column nor one SQL expression. Write something like rating <= 2, with "
    """its brackets paired and its quotes closed: 'text' in single ones, an "odd name" in double."""
)


class Node(NamedTuple):
    op: str  # column, literal, or the name of an operator or a function
    form: Any  # a column's name, a literal's value, a cast's type, or SQL with {} for each argument
    gives: str | None  # N, T or B; none where that depends on the columns in `free`
    args: tuple["Node", ...] = ()
    takes: str = ""  # a letter for each argument
    free: tuple[str, ...] = ()
    constant: bool = False  # the same in all rows

    def walk(self) -> list["Node"]:
        nodes, stack = [], [self]
        while stack:
            nodes.append(stack.pop())
            stack.extend(reversed(nodes[-1].args))
        return nodes

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(node.form for node in self.walk() if node.op == "column"))


def column(name: str) -> Node:
    return Node("column", name, None, free=(name,))


def parse(text: str, asked_by: str) -> Node:
    import sqlglot

    try:
        parser = sqlglot.Dialect.get_or_raise("sqlite").parser()
        (tree,) = parser.parse_into(sqlglot.exp.Condition, _tokens(text), text)
        node = _node(tree)
        if sum(bool(each.args) for each in node.walk()) <= _MOST_OPERATIONS:
            return node
        fault = _TOO_LONG
    except InputError as error:
        fault = str(error)
    except RecursionError:
        fault = _TOO_LONG
    except (sqlglot.errors.SqlglotError, ValueError):
        fault = _NOT_SQL
    raise InputError(f"{asked_by}: {fault}")


def aggregate_in(text: str) -> str | None:
    """Return a function in the expression that looks at all rows, if it has one."""
    try:
        nodes = parse(text, "").walk() if "(" in text else []
    except InputError:  # a column's name need not be an expression
        return None
    return next((node.op for node in nodes if node.op in AGGREGATES), None)


def first_line(error: BaseException) -> str:
    return str(error).strip().partition("\n")[0]


@cache
def _tokenizer() -> Any:
    """Polars's own operators borrow tokens that bind as tightly as they do."""
    from sqlglot import Tokenizer, TokenType

    words = {"//": TokenType.DIV, "XOR": TokenType.CARET}
    words["<=>"] = TokenType.NULLSAFE_EQ
    settings = {"IDENTIFIERS": ['"', "`"], "KEYWORDS": Tokenizer.KEYWORDS | words}
    return type("Tokenizer", (Tokenizer,), settings)


def _tokens(text: str) -> list[Any]:
    """Make a name of every word that is not our syntax, so that `user` and `order` are columns."""
    from sqlglot import TokenType

    if len(text) > _LONGEST:
        raise InputError(_TOO_LONG)
    tokens = _tokenizer()().tokenize(f"({text}\n)")
    if any(token.comments or token.token_type == TokenType.SEMICOLON for token in tokens):
        raise InputError("a comment or a semicolon cannot stand here. Give one expression.")
    steps = {TokenType.L_PAREN: 1, TokenType.R_PAREN: -1}
    depths = list(accumulate((steps.get(token.token_type, 0) for token in tokens[1:-1]), initial=0))
    if min(depths) < 0 or max(depths) > _DEEPEST:
        raise InputError(_NOT_SQL if min(depths) < 0 else _TOO_LONG)
    for (before, token), after in zip(pairwise(tokens), tokens[2:], strict=False):
        word, called = token.text.lower(), after.token_type == TokenType.L_PAREN
        if token.token_type in (TokenType.STRING, TokenType.IDENTIFIER):
            continue
        if word in _QUERY_WORDS or (word == "from" and before.token_type == TokenType.L_PAREN):
            raise InputError(
                f"an expression may only compute on columns, so {word.upper()} is not allowed. "
                "If that is a column's name, put it in double quotes."
            )
        is_type = before.token_type in (TokenType.ALIAS, TokenType.DCOLON) or (
            after.token_type == TokenType.STRING
        )
        if word == "^":
            raise InputError(
                "^ cannot stand here. For a power, write pow(x, 2), and for a prefix, starts_with(x, 'a')."
            )
        if word in ("<", ">") and after.text == word:
            raise InputError("bits cannot be shifted. Write x * pow(2, n), or x // pow(2, n).")
        if word == "~":
            token.token_type = TokenType.RLIKE
        elif not word.isidentifier() or word in _SYNTAX or is_type:
            continue
        elif called and word not in FUNCTIONS:
            hint = suggestion(word, FUNCTIONS) or " docs/reference/expressions.md lists them."
            raise InputError(f"{quote(word)} is not one of the functions that can be used.{hint}")
        elif not called:
            token.token_type = TokenType.IDENTIFIER
        elif word not in ("cast", "try_cast", "substring", "trim"):
            token.token_type, token.text = TokenType.VAR, f"_{word}"  # or sqlglot rewrites the call
    return list(tokens[1:-1])


def _node(tree: Any) -> Node:
    while tree and tree.key in ("paren", "pos"):
        tree = tree.this
    if not tree:
        raise InputError(_NOT_SQL)
    if tree.key == "column" and not tree.table:
        return column(tree.name)
    if tree.key == "literal" and not tree.is_string:
        if tree.name.isdigit() and float(tree.name) >= 2**53 and tree.name != str(2**53):
            digits = tree.name[:30]
            raise InputError(
                f"{digits} is too long to be exact as a number. For an id, write '{digits}'."
            )
        exact = len(tree.name) < 30 and "e" not in tree.name.lower()
        kind = int if tree.name.isdigit() else Decimal if exact else float
        return Node("literal", kind(tree.name), "N", constant=True)
    if tree.key in ("literal", "boolean", "null"):
        gives = {"literal": "T", "boolean": "B"}.get(tree.key)
        return Node("literal", tree.to_py(), gives, constant=True)
    _check_precedence(tree)
    op, form, types, parts = _operation(tree)
    form = _FORMS.get(op) or BY_SQLITE.get(op) or form
    if tree.args.get("negate"):
        form = f"not ({form})"
    args = tuple(map(_node, parts))
    takes, gives = types.split(">")
    takes = takes.rstrip("*").upper()
    takes = takes.ljust(len(args), takes[-1:] or "A")[: len(args)]
    _check_operands(op, args)
    constant = op in AGGREGATES or all(arg.constant for arg in args)
    if gives != "S":
        return Node(op, form, gives, args, takes, constant=constant)
    alike = [arg for arg, kind in zip(args, takes, strict=True) if kind == "S"] or args
    free = tuple(name for arg in alike for name in arg.free)
    return Node(
        op, form, next((a.gives for a in alike if a.gives), None), args, takes, free, constant
    )


def _check_precedence(tree: Any) -> None:
    """Refuse operands without brackets that SQLite would group otherwise, and chains of comparisons."""
    operands = [tree.this, *(tree.args.get(name) for name in ("expression", "low", "high"))]
    keys = [getattr(operand, "key", None) for operand in operands]
    level = _LEVELS.get(tree.key)
    if (tree.key in _OPERATORS["C>B"] and "bitwisexor" in keys) or (
        tree.key == "bitwisexor" and _LEVELS.keys() & keys
    ):
        raise InputError("put brackets round each side of xor, as in (a > 1) xor (b > 1).")
    if level is None:
        return
    chains = tree.key == "is" or level not in (_LEVELS["eq"], _LEVELS["lt"])
    for place, key in enumerate(keys):
        if key in _LEVELS and _LEVELS[key] < level + bool(place or not chains):
            raise InputError(
                "the order of its operators is unclear. Put brackets round what comes first, as in "
                "(x > 2) = (y in (0, 1)), and join comparisons with and, as in 0 < x and x < 5."
            )


def _check_operands(op: str, args: tuple[Node, ...]) -> None:
    if op == "round" and not all(arg.constant for arg in args[1:]):
        raise InputError(f"{OTHER_ROUNDING}.")
    if op in ("~", "~*") and not args[1].constant:
        raise InputError(f"{op} needs one pattern. Write regexp_like(text, pattern).")
    if op not in _KEEP_LISTS and any(arg.op == "string_to_array" for arg in args):
        raise InputError("string_to_array gives a list, to use whole. Write it as the last step.")


def _check_arguments(name: str, count: int) -> None:
    takes = _SIGNATURES[name].partition(">")[0]
    least, repeats = sum(map(str.isupper, takes)), takes.endswith("*")
    if count < least or (count > len(takes) and not repeats):
        words = {"N": "number", "T": "text", "B": "condition", "*": "..."}
        shown = ", ".join(words.get(letter.upper(), "value") for letter in takes)
        usage = "log(number, base), ln(number) or log10(number)" if name == "log" else ""
        raise InputError(
            f"{name} has the wrong number of arguments. Write {usage or f'{name}({shown})'}."
        )


def _operation(tree: Any) -> tuple[str, str, str, list[Any]]:
    """The allow-list. Return an operation's name, its SQL, its types and its arguments."""
    key, this, other, get = tree.key, tree.this, tree.expression, tree.args.get
    rest, to = tree.expressions, get("to")
    for types, signs in _OPERATORS.items():
        if key in signs:
            return signs[key], f"{{}} {signs[key]} {{}}", types, [this, other]
    match key:
        case "neg":
            return "neg", "-{}", "N>N", [this]
        case "not":
            return key, "not {}", "B>B", [this]
        case "is" if other.key in ("null", "boolean"):
            return key, f"{{}} is {other.sql()}", "A>B" if other.key == "null" else "B>B", [this]
        case "between" if not get("symmetric"):
            return key, "{} between {} and {}", "C>B", [this, get("low"), get("high")]
        case "in" if rest:
            return key, f"{{}} in ({', '.join(['{}'] * len(rest))})", "C>B", [this, *rest]
        case "case":
            parts = [part for each in get("ifs") for part in (each.this, each.args["true"])]
            form = "case " + "{} " * bool(this) + "when {} then {} " * len(get("ifs"))
            takes = "C" + "CS" * len(get("ifs")) if this else "BS" * len(get("ifs"))
            form += "else {} end" if get("default") else "end"
            return key, form, f"{takes}S>S", list(filter(None, [this, *parts, get("default")]))
        case "cast" | "trycast" if to.this in to.NUMERIC_TYPES:
            return key, "bigint" if to.this in to.INTEGER_TYPES else "double", "N>N", [this]
        case "cast" | "trycast" if to.this in to.TEMPORAL_TYPES:
            name = to.this.value.lower()
            return key, name if name in ("date", "time") else "datetime", "T>T", [this]
        case "cast" | "trycast" if to.is_type(*to.TEXT_TYPES, "boolean"):
            return "same", "{}", "B>B" if to.is_type("boolean") else "T>T", [this]
        case "trim":
            side = (get("position") or "both").lower()
            key = {"leading": "ltrim", "trailing": "rtrim"}.get(side, key)
            rest = list(filter(None, [this, other]))
        case "substring":
            rest = list(filter(None, [this, get("start"), get("length")]))
        case "anonymous" if (key := tree.name[1:]) in _SIGNATURES:
            if key == "count" and [part.key for part in rest] == ["star"]:
                return key, "count(*)", "A>N", []
            if key in AGGREGATES and [part.key for part in rest] == ["distinct"]:
                if len(rest[0].expressions) != 1 or key in ("median", "stddev"):
                    raise InputError(f"distinct cannot stand here. Write {key}(x).")
                return key, f"{key}(distinct {{}})", _SIGNATURES[key], rest[0].expressions
            if key in ("max", "min") and len(rest) > 1:  # within a row, and blank if any is
                key, places = "greatest" if key == "max" else "least", range(len(rest))
                filled = " and ".join(f"{{{at}}} is not null" for at in places)
                listed = ", ".join(f"{{{at}}}" for at in places)
                return key, f"case when {filled} then {key}({listed}) end", "C>S", rest
        case _:
            raise InputError(_NOT_SQL)
    _check_arguments(key, len(rest))
    return key, f"{key}({', '.join(['{}'] * len(rest))})", _SIGNATURES[key], rest
