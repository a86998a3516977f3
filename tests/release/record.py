"""Record what a release offered, as the fixtures that test_release.py holds later code to.

Run it once for a release, with that release's own code on the path:

    git worktree add ../old b98864d
    PYTHONPATH=../old python tests/release/record.py ../old tests/release/0.1
"""

import ast
import importlib
import inspect
import json
import pickle
import pkgutil
import re
import shutil
import subprocess
import sys
from pathlib import Path

import popkit as pk


def python_blocks(markdown):
    return re.findall(r"```python\n(.*?)```", markdown, re.DOTALL)


def notebook(path):
    """The code of each cell, the text that it showed, and the code of each worked solution."""
    steps = []
    for number, cell in enumerate(json.loads(path.read_bytes())["cells"]):
        source = "".join(cell["source"])
        if cell["cell_type"] == "code":
            shown = [each.get("text") or each["data"]["text/plain"] for each in cell["outputs"]]
            text = "\n".join("".join(each).strip() for each in shown)
            steps.append({"cell": number, "code": source, "output": text})
        elif "solution" in cell["metadata"].get("tags", []):
            steps.append({"cell": number, "solution": python_blocks(source)[0]})
    return steps


def parameters(function):
    return [
        [each.name, each.kind.name, None if each.default is each.empty else default(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def default(value):
    return repr(value) if isinstance(value, str | int | float | tuple | None) else "an object"


def interface(programs):
    """The signature of each exported name, of each result, and of whatever `programs` import."""
    from popkit import views

    things = [getattr(module, name) for module in (pk, views) for name in module.__all__]
    for found in pkgutil.walk_packages(pk.__path__, "popkit."):
        if found.name != "popkit.__main__":
            members = vars(importlib.import_module(found.name)).values()
            things += [each for each in members if is_result(each)]
    for code in programs:
        for node in ast.walk(ast.parse(code)):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("popkit"):
                for alias in node.names:
                    thing = getattr(importlib.import_module(node.module), alias.name)
                    used = re.findall(rf"\b{alias.asname}\.(\w+)", code)
                    things += [getattr(thing, name) for name in used] or [thing]
    signatures = {}
    for thing in filter(lambda each: inspect.isclass(each) or inspect.isfunction(each), things):
        place = f"{thing.__module__}:{thing.__name__}"
        built_by_users = thing.__name__ in pk.__all__ or not is_result(thing)
        is_error = inspect.isclass(thing) and issubclass(thing, Exception)
        signatures[place] = parameters(thing) if built_by_users and not is_error else None
        for name in dir(thing) if inspect.isclass(thing) and not is_error else []:
            if not name.startswith("_"):
                member = getattr(thing, name)
                signatures[f"{place}.{name}"] = parameters(member) if callable(member) else None
        for name in getattr(thing, "__dataclass_fields__", []):
            if not name.startswith("_"):
                signatures.setdefault(f"{place}.{name}", None)
    return dict(sorted(signatures.items()))


def is_result(thing):
    return inspect.isclass(thing) and issubclass(thing, pk.Table.__base__)


def objects():
    bird = pk.MatrixModel.from_rates([0.4, 0.8], [1], [0, 0.8], stages=["=young", "adult, é"])
    hunt = pk.PeriodicDisturbance(2, [0, 0.1])
    mayfly = pk.DisturbedLogistic(0.23, 0.02, 40, 100, 0.01, 5, 100)
    flies, loss = pk.SeasonalRicker(2, 227, -0.051, -84.5), pk.HabitatLoss("breeding", 0.1)
    return {
        "bird": bird,
        "plain": pk.MatrixModel(bird.matrix, bird.stages),
        "hunt": hunt,
        "mayfly": mayfly,
        "flies": flies,
        "loss": loss,
        "sunflower": pk.SeedBank(0.95, 50),
        "regime": pk.MarkovDisturbance(0.5, 0.45),
        "recovery": pk.recovery_time(bird, bird.with_mortality(0.3), 3),
        "threshold": pk.threshold_time(bird, hunt, [40, 60], 200),
        "flood": mayfly.simulate([(0, 298)], [0, 47]),
        "counts": pk.read_counts("year,spring,autumn\n2001,50,90\n2002,60,95\n2003,70,99"),
        "river": pk.read_disturbances("date,flow (m3/s)\n2001-01-01,2\n2001-01-02,9.5"),
        "presence": pk.read_presence("year,present\n2001,1\n2002,0\n2004,1"),
    }


def write_json(path, content):
    """One entry on each line."""
    lines = [f"{json.dumps(k)}: {json.dumps(v, ensure_ascii=False)}" for k, v in content.items()]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def main(release, folder):
    (folder / "saved").mkdir(parents=True)
    shutil.copytree(release / "notebooks" / "data", folder / "data")
    lessons = {path.name: notebook(path) for path in sorted(release.glob("notebooks/*.ipynb"))}
    pages = [release / "README.md", *sorted(release.glob("docs/*.md"))]
    examples = {page.name: python_blocks(page.read_text(encoding="utf-8")) for page in pages}
    programs = ["\n".join(s.get("code") or s["solution"] for s in e) for e in lessons.values()]
    write_json(folder / "notebooks.json", lessons)
    write_json(folder / "docs.json", {name: code for name, code in examples.items() if code})
    write_json(folder / "interface.json", interface([*programs, *sum(examples.values(), [])]))
    made = objects()
    for name in ("bird", "plain", "flood", "counts", "river", "presence"):
        for kind in ("csv", "xlsx"):
            pk.save_table(made[name], folder / "saved" / f"{name}.{kind}")
    (folder / "saved" / "objects.pickle").write_bytes(pickle.dumps(made))
    command = [sys.executable, "-m", "popkit", "replicate", "--json"]
    claims = json.loads(subprocess.check_output(command, cwd=release))
    (folder / "saved" / "ledger.json").write_text(json.dumps(claims) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
