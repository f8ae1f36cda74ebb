"""Builds every sdist and wheel into dist/, and tries them outside the checkout: `make dist`."""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
import venv
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
DIST = ROOT / "dist"
MAIN_JOB = "spikeloom paths roads.csv --source a"
IMPORT_ALL = """
import importlib, pkgutil, sys, warnings
import spikeloom as sl
from spikeloom.testing import check_target
warnings.simplefilter("error", sl.PluginWarning)
package = importlib.import_module(f"spikeloom_{sys.argv[1]}")
for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
    importlib.import_module(module.name)
for target in sl.installed().plugins[sys.argv[1]].supplies.get("targets", []):
    if sl.check(sl.Circuit(), target).verdict != "unsupported":
        check_target(target)
"""


def run(*command, cwd=None):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def projects(root):
    folders = [root, *sorted(path.parent for path in root.glob("plugins/*/pyproject.toml"))]
    read = ((f, tomllib.loads((f / "pyproject.toml").read_text())["project"]) for f in folders)
    return {project["name"]: (folder, project) for folder, project in read}


def requirements(project):
    return [
        re.match(r"([\w.-]+)(?:\[.*\])?(?:>=([\d.]+))?", r).groups()
        for r in project["dependencies"]
    ]


def closure(name, known):
    """Our packages are on no registry, so each that is needed is given by its path."""
    needs = (each for each, _ in requirements(known[name][1]) if each in known)
    return {name}.union(*(closure(each, known) for each in needs))


def wheel_of(name):
    (wheel,) = DIST.glob(f"{name.replace('-', '_')}-*.whl")
    return wheel


def build(known):
    shutil.rmtree(DIST, ignore_errors=True)
    for name, (folder, _) in known.items():
        print(f"building {name}", flush=True)
        run(sys.executable, "-m", "build", "--outdir", DIST, folder)  # The wheel, from the sdist.
        if not (wheel := wheel_of(name)).name.endswith("-any.whl"):
            run(sys.executable, "-m", "auditwheel", "repair", "--wheel-dir", DIST, wheel)
            wheel.unlink()
        files = {Path(each).name for each in zipfile.ZipFile(wheel_of(name)).namelist()}
        if lacking := {"LICENSE", "py.typed"} - files:
            sys.exit(f"The wheel of {name} lacks {lacking}.")


def environment(folder, *installs):
    """Make a fresh one, and return a function that runs a program of it there."""
    shutil.rmtree(folder, ignore_errors=True)
    venv.create(folder)
    for packages in installs:
        run(sys.executable, "-m", "pip", "--python", folder, "install", "--no-compile", *packages)
    (folder / "roads.csv").write_text("a,b,2\nb,c,3\n")
    return lambda program, *arguments: run(folder / "bin" / program, *arguments, cwd=folder)


def try_main_job(within):
    if within(*MAIN_JOB.split()).split() != ["node,distance", "a,0", "b,2", "c,5"]:
        sys.exit(f"`{MAIN_JOB}` gives a wrong answer.")
    within("spikeloom", "demo")


def try_each_alone(known, folder):
    for name in sorted(known.keys() - {"spikeloom"}):
        print(f"trying {name} with only what it declares", flush=True)
        within, plugin = (
            environment(folder, map(wheel_of, closure(name, known))),
            known[name][0].name,
        )
        within("python", "-c", IMPORT_ALL, plugin)
        if plugin == "algorithms":
            try_main_job(within)


def try_oldest(known, folder):
    print("trying the manual's examples with the oldest dependencies that are allowed", flush=True)
    bounds = {}
    for name, bound in (r for _, project in known.values() for r in requirements(project) if r[1]):
        bounds[name] = max(bounds.get(name, ()), tuple(map(int, bound.split("."))))
    pins = [
        f"{name}=={'.'.join(map(str, (*bound, 0)[: max(2, len(bound))]))}.*"
        for name, bound in bounds.items()
    ]
    within = environment(folder, [*map(wheel_of, known), *pins, "onnxruntime", "pandas"])
    for page in sorted(ROOT.glob("docs/*.md")):
        within("python", "-m", "doctest", page)


def try_from_git(clone, folder):
    print("trying a git URL", flush=True)
    parts = "", "#subdirectory=plugins/sim_reference", "#subdirectory=plugins/algorithms"
    try_main_job(environment(folder, *([f"git+{clone.as_uri()}{part}"] for part in parts)))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    steps = ["build", "alone", "oldest", "git"]
    parser.add_argument("--steps", nargs="+", choices=steps, default=steps)
    chosen = parser.parse_args().steps
    with tempfile.TemporaryDirectory() as temporary:
        clone, folder = Path(temporary, "clone"), Path(temporary, "environment")
        run("git", "clone", ROOT, clone)  # What is committed, without the leavings of other builds.
        known = projects(clone)
        if "build" in chosen:
            build(known)
        if "alone" in chosen:
            try_each_alone(known, folder)
        if "oldest" in chosen:
            try_oldest(known, folder)
        if "git" in chosen:
            try_from_git(clone, folder)
    print(f"The distributions are in {DIST}.")


if __name__ == "__main__":
    main()
