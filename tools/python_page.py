"""The reference page of the Python API, from its signatures and its NumPy-style docstrings."""

import inspect
import re
import textwrap

import fairpick
from fairpick import paper, sklearn
from fairpick._api.facade import Field
from fairpick._study.study import OPTIONS

_INTRODUCTION = """# Python API

This page is generated from the code. In a signature, `**options` stands for [the keys of a study](options.md) that have
a meaning for that function. They overrule the study's own, and None leaves one as it is. `help()` lists them in full.
"""
_FIRST = ("solve", "read", "check", "Result", "Study")
_ENTRY_NAMES = re.compile(r"(?m)^(\S.*)\n ")
# Of these classes, the other members are for fairpick's own layers.
_ONLY = {
    "Instance": "from_mapping from_pairs from_matrix with_columns with_burdens to_matrix",
    "Study": "load replace overruled scenario given save",
    "FairSelector": "fit",
}


def text():
    names = dict.fromkeys([*_FIRST, *fairpick.__all__])
    own = [getattr(fairpick, name) for name in names if name != "__version__"]
    errors = [each for each in own if inspect.isclass(each) and issubclass(each, Exception)]
    parts = {
        "Functions": [each for each in own if not inspect.isclass(each)],
        "Classes": [each for each in own if inspect.isclass(each) and each not in errors],
        "Errors": errors,
        "For scikit-learn": _members(sklearn),
        "The paper's steps": _members(paper),
    }
    lines = [_INTRODUCTION]
    for title, members in parts.items():
        lines += [f"## {title}\n", *(line for member in members for line in _entry(member))]
    return "\n".join(lines)


def _members(module):
    return [getattr(module, name) for name in module.__all__]


def _entry(member):
    name = member.__name__
    home = next(each for each in (fairpick, sklearn, paper) if name in each.__all__)
    is_called = not inspect.isclass(member) or name in ("Study", "FairSelector")
    yield f"### {name}\n"
    yield f"`{home.__name__}.{name}{_signature(member) if is_called else ''}`\n"
    yield from _docstring(member, skips=OPTIONS if _takes_options(member) else ())
    if inspect.isclass(member):
        yield from _class_members(member)


def _class_members(cls):
    layers = [
        vars(each) for each in reversed(cls.__mro__) if each.__module__.startswith("fairpick")
    ]
    members = {name: each for layer in layers for name, each in layer.items() if name[0] != "_"}
    if cls.__name__ in _ONLY:
        members = {name: members[name] for name in _ONLY[cls.__name__].split()}
    else:
        fields = [name for name, each in members.items() if isinstance(each, Field)]
        fields += getattr(cls, "_fields", getattr(cls, "__dataclass_fields__", ()))
        described = re.findall(r"\w+", " ".join(_ENTRY_NAMES.findall(inspect.getdoc(cls))))
        if rest := [name for name in fields if name not in described]:
            yield f"Its attributes also include {', '.join(f'`{name}`' for name in rest)}.\n"
    for name, member in members.items():
        if isinstance(member, property):
            yield from [f"**`{name}`**\n", *_docstring(member)]
        elif inspect.isfunction(member) or isinstance(member, classmethod):
            method = getattr(cls, name)
            yield from [f"**`{name}{_signature(method)}`**\n", *_docstring(method)]


def _takes_options(function):
    is_ours = function is fairpick.Study or not inspect.isclass(function)
    return is_ours and "only_agents" in inspect.signature(function).parameters


def _signature(function):
    """Return it without types, and with the options that can only be named as one."""
    if function is fairpick.Study:
        return "(*, source=None, scenarios={}, **options)"
    kept, takes_options = [], _takes_options(function)
    for name, each in inspect.signature(function).parameters.items():
        is_option = takes_options and name in OPTIONS and each.kind is each.KEYWORD_ONLY
        if name != "self" and not is_option:
            kept.append(each.replace(annotation=each.empty))
    kept += [inspect.Parameter("options", inspect.Parameter.VAR_KEYWORD)] * takes_options
    return re.sub(r"<function (\w+) at \w+>", r"\1", str(inspect.Signature(kept)))


def _docstring(member, skips=()):
    """Yield its paragraphs as Markdown. The entries of a section become a list, without `skips`."""
    text = (inspect.getdoc(member) or "").replace("``", "`")
    lead, *sections = re.split(r"(?m)^(\w+)\n-{3,}\n", text)
    yield lead.strip() + "\n"
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        entries, _, rest = body.strip().partition("\n\n")
        items = [
            f"- {', '.join(f'`{name}`' for name in names.split(', '))}: {' '.join(meaning.split())}"
            for names, meaning in re.findall(r"(?m)^(\S.*)\n((?: .*\n?)+)", entries)
            if names not in skips
        ]
        yield from [f"*{title}*\n", *items, ""] * bool(items)
        yield from [textwrap.dedent(rest) + "\n"] * bool(rest)
