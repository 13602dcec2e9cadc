"""Released names, signatures and flags keep working. interface.txt lists them all.

After adding to the interface, run this file to write the list and docs/reference.md again. A line
that then goes or changes, other than by a new optional argument, breaks a program.
"""

import dataclasses
import inspect
from pathlib import Path

import agerep
import agerep.cli
from agerep.lifetime import Distribution

LISTING = Path(__file__).with_name("interface.txt")
REFERENCE = Path(__file__).parents[1] / "docs" / "reference.md"


def signature(function):
    found = inspect.signature(function)
    kept = [p.replace(annotation=p.empty) for p in found.parameters.values() if p.name != "self"]
    return str(found.replace(parameters=kept, return_annotation=found.empty))


def public(module):
    for name in module.__all__:
        if inspect.ismodule(value := getattr(module, name)):
            yield from public(value)
        else:
            yield f"{module.__name__}.{name}", value


def is_built_by_users(cls):
    if dataclasses.is_dataclass(cls) and cls.__dataclass_params__.init:
        return cls.__name__ == "Pool"
    return inspect.isfunction(cls.__init__) and cls.__name__ not in (
        "Dataset",
        "Procedure",
        "Table",
    )


def members(cls):
    names = {*dir(cls), *getattr(cls, "__dataclass_fields__", ())}
    for name in sorted(names - {*dir(Exception), *dir(tuple)} | names & {"count", "__call__"}):
        value = getattr(cls, name, None)
        if (name[0] != "_" and not inspect.ismethoddescriptor(value)) or name == "__call__":
            yield name + (signature(value) if inspect.isroutine(value) else "")
        elif name[0] != "_" and not callable(value):
            yield name


def interface():
    for name, value in [*public(agerep), *public(agerep.cli)]:
        if inspect.isclass(value):
            yield name + (signature(value.__init__) if is_built_by_users(value) else "")
            yield from (f"{name}.{member}" for member in members(value))
        else:
            yield name + (signature(value) if callable(value) else "")
    for name, command in agerep.cli._parser()._actions[-1].choices.items():
        for flag in command._actions[1:]:
            terms = [f"nargs={flag.nargs}", f"default={flag.default!r}", *(flag.choices or ())]
            words = flag.option_strings or [flag.metavar]
            yield " ".join(["agerep", name, *words, *["required"] * flag.required, *terms])


def test_the_interface_is_as_listed():
    listed, found = set(LISTING.read_text("utf-8").splitlines()), set(interface())
    assert not sorted(listed - found), "these have gone or changed"
    assert not sorted(found - listed), "list these, with python tests/test_interface.py"


def reference():
    lines = [
        "# Reference",
        "",
        "Every public name, with the first line of its docstring; `help()` has the rest. A name",
        "without arguments is a result or a base class. Results also have `to_dict()`.",
    ]
    packages = [
        value for name in agerep.__all__ if inspect.ismodule(value := getattr(agerep, name))
    ]
    for module in [agerep, *packages]:
        lines += ["", f"## {module.__name__}", "", "| name | what it is |", "|---|---|"]
        for name in module.__all__:
            if not callable(value := getattr(module, name)):
                continue
            words = inspect.getdoc(value).partition("\n")[0].replace("|", r"\|")
            if not inspect.isclass(value):
                name += signature(value)
            else:
                name += signature(value.__init__) if is_built_by_users(value) else ""
                own = [f"`{member}`" for member in members(value) if member != "to_dict()"]
                if value is not Distribution and issubclass(value, Distribution):
                    own = ["the methods of `Distribution`"]
                words += f" Has {', '.join(own)}." if own else ""
            lines.append(f"| `{name}` | {words} |")
    return "".join(f"{line}\n" for line in lines)


def test_the_reference_is_current():
    assert REFERENCE.read_text("utf-8") == reference(), "run python tests/test_interface.py"


if __name__ == "__main__":
    LISTING.write_text("".join(f"{line}\n" for line in interface()), "utf-8")
    REFERENCE.write_text(reference(), "utf-8")
