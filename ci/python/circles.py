"""Fails if modules of one folder import each other in a circle, directly or through others."""

import re
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

# A module is its crate's `src` folder, followed by the names that lead to it.
Module = tuple[str, ...]


def module_of(file: str) -> Module:
    crate, inside = file.rsplit("src/", 1)
    names = inside.removesuffix(".rs").split("/")
    return (crate + "src", *(names[:-1] if names[-1] in ("mod", "lib", "main") else names))


def expanded(tree: str) -> list[str]:
    """Returns each path of a tree such as `a::{b, c::{d, e}}`."""
    group = re.search(r"([\w:]*)\{([^{}]*)\}", tree)
    if not group:
        return [path.strip() for path in tree.split(",") if path.strip()]
    paths = ",".join(group[1] + item.strip() for item in group[2].split(",") if item.strip())
    return expanded(tree[: group.start()] + paths + tree[group.end() :])


def absolute(module: Module, path: str) -> Module:
    names = path.split(" as ")[0].split("::")
    if names[0] == "crate":
        return (module[0], *names[1:])
    while names and names[0] in ("super", "self"):
        module = module[:-1] if names.pop(0) == "super" else module
    return (*module, *names)


def main() -> None:
    listed = subprocess.check_output(["git", "ls-files", "*src/*.rs"], cwd=ROOT, text=True).split()
    texts: dict[Module, str] = {}
    for file in listed:
        if not re.search(r"/tests[./]", file):
            code = re.sub(r"//.*", "", (ROOT / file).read_text()).split("#[cfg(test)]\nmod tests {")[0]
            texts[module_of(file)] = texts.get(module_of(file), "") + code

    # An item that a folder re-exports belongs to the module that defines it.
    exports: dict[Module, Module] = {}
    for module, text in texts.items():
        for tree in re.findall(r"pub(?:\(\w+\))? use ([^;]+);", text):
            for path in expanded(tree):
                exports[(*module, path.split("::")[-1])] = absolute(module, path)

    imports: dict[Module, set[Module]] = {}
    for module, text in texts.items():
        trees = re.findall(r"\buse ((?:crate|super)::[^;]+);", text) + re.findall(r"\b(?:crate|super)::[\w:]+", text)
        for target in (absolute(module, path) for tree in trees for path in expanded(tree)):
            target = next((exports[target[:end]] for end in range(2, len(target) + 1) if target[:end] in exports), target)
            depth = next((at for at, (ours, theirs) in enumerate(zip(module, target)) if ours != theirs), None)
            if depth is not None and target[: depth + 1] in texts:
                imports.setdefault(module[: depth + 1], set()).add(target[: depth + 1])
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as error:
        sys.exit("these modules import each other in a circle: " + ", ".join("/".join(module) for module in error.args[1]))


main()
