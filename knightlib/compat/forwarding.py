"""Import paths that released notebooks and scripts use, forwarded to where the code is now.

People copy those files, so the paths keep working.
"""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

# A released module, and the modules in which its names are looked up, in order.
MOVED = {
    "model.readers": ["readers"],
    "model.readers.nodelist": ["readers.nodelist"],
    "pictures.evidence": ["compat.charts", "studies.charts"],
    "pictures.folder": ["planner.folder"],
    "pictures.methods": ["compat.charts", "studies.charts"],
    "pictures.network": ["pictures.drawing"],
    "pictures.planning": ["planner.charts"],
    "pictures.report": ["planner.report", "planner.wording", "compat.report"],
    "pictures.theory": ["compat.theory_charts"],
    "studies.browser": ["pictures.browser"],
    "studies.constructions": ["compat.examples", "model.datasets"],
    "studies.design": ["compat.design"],
    "studies.evidence_charts": ["compat.charts", "studies.charts"],
    "studies.examples": ["compat.examples", "model.datasets"],
    "studies.findings": ["compat.findings"],
    "studies.influence": ["compat.influence"],
    "studies.jobs": ["compat.jobs"],
    "studies.method_charts": ["compat.charts", "studies.charts"],
    "studies.planning": ["planner.api", "planner.request", "planner.findings", "compat.report"],
    "studies.portrait": ["sweeps.portrait"],
    "studies.published": ["sweeps.published", "sweeps.archive", "compat.study"],
    "studies.replication": ["compat.replication"],
    "studies.strategy_charts": ["pictures.portrait"],
    "studies.study": ["compat.study"],
    "studies.sweep": ["sweeps.sweep", "sweeps.rows", "compat.games"],
    "studies.tables": ["compat.tables"],
    "studies.theory_charts": ["compat.theory_charts"],
}
# A released module that still has a file, and where each name that has left it is now.
RETIRED = {
    "studies.claims": {
        "changes": "compat.verdicts",
        "run_margin": "compat.verdicts",
        "run_spread": "compat.verdicts",
    },
    "studies.experiments": {"solve_games": "compat.games"},
    "studies.theory": {"describe_check": "compat.verdicts"},
    "studies.walkthrough": {"bounds_figure": "compat.charts"},
}


class _WithRetiredNames(SourceFileLoader):
    """Loads a module's file as usual. A name that has left it is imported when it is asked for."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        homes = RETIRED[self.name.partition(".")[2]]

        def retired(name: str) -> Any:
            if name not in homes:
                raise AttributeError(f"module {self.name!r} has no attribute {name!r}")
            return getattr(import_module(f"knightlib.{homes[name]}"), name)

        vars(module)["__getattr__"] = retired


class _Forwarder(MetaPathFinder, Loader):
    """Python asks it first. It answers only for the modules in MOVED and RETIRED."""

    def find_spec(self, name: str, path: Any = None, target: object = None) -> ModuleSpec | None:
        package, _, rest = name.partition(".")
        if package != "knightlib":
            return None
        if rest in RETIRED and (spec := PathFinder.find_spec(name, path)) and spec.origin:
            spec.loader = _WithRetiredNames(name, spec.origin)
            return spec
        if rest not in MOVED:
            return None
        return ModuleSpec(name, self, is_package=any(other.startswith(f"{rest}.") for other in MOVED))

    def exec_module(self, module: ModuleType) -> None:
        for home in reversed(MOVED[module.__name__.partition(".")[2]]):
            names: dict[str, Any] = vars(import_module(f"knightlib.{home}"))
            vars(module).update({name: value for name, value in names.items() if not name.startswith("_")})


def forward_imports() -> None:
    sys.meta_path.insert(0, _Forwarder())
