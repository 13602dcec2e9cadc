"""Released names, signatures and flags keep working. interface.txt lists them all.

After adding to the interface, run this file to write the list again. A line that then goes or
changes, other than by a new optional argument, breaks somebody's program.
"""

import dataclasses
import inspect
from pathlib import Path

import agerep
import agerep.cli

LISTING, REFERENCE = Path(__file__).with_name("interface.txt"), Path(__file__).parents[1] / "docs"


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
    generated = dataclasses.is_dataclass(cls) and cls.__dataclass_params__.init
    return inspect.isfunction(cls.__init__) and not generated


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


def test_the_reference_has_every_public_name():
    page = (REFERENCE / "reference.md").read_text("utf-8")
    names = [name.rpartition(".")[2] for name, _ in public(agerep)]
    assert not [name for name in names if f"`{name}`" not in page and f"`{name}(" not in page]


if __name__ == "__main__":
    LISTING.write_text("".join(f"{line}\n" for line in interface()), "utf-8")
