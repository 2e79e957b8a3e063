"""Import paths that released notebooks and scripts use, forwarded to where the code is now.

People copy those files, so the paths keep working. A path that still exists needs no row.
"""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# A released module, and the modules in which its names are looked up, in order.
MOVED = {
    "model.readers": ["readers"],
    "model.readers.nodelist": ["readers.nodelist"],
    "pictures.evidence": ["studies.evidence_charts", "compat.charts"],
    "pictures.folder": ["planner.folder"],
    "pictures.methods": ["studies.method_charts", "compat.charts"],
    "pictures.network": ["pictures.drawing"],
    "pictures.planning": ["planner.charts"],
    "pictures.report": ["planner.report", "planner.wording", "compat.report"],
    "pictures.theory": ["studies.theory_charts"],
    "studies.browser": ["pictures.browser"],
    "studies.constructions": ["compat.examples", "model.datasets"],
    "studies.design": ["compat.design"],
    "studies.examples": ["compat.examples", "model.datasets"],
    "studies.findings": ["compat.findings"],
    "studies.jobs": ["compat.jobs"],
    "studies.planning": ["planner.api", "planner.request", "planner.findings", "compat.report"],
    "studies.portrait": ["sweeps.portrait"],
    "studies.published": ["sweeps.published", "compat.study"],
    "studies.replication": ["compat.replication"],
    "studies.strategy_charts": ["pictures.portrait"],
    "studies.study": ["compat.study"],
    "studies.sweep": ["sweeps.sweep"],
    "studies.tables": ["compat.tables"],
}


class _Forwarder(MetaPathFinder, Loader):
    """Python asks it only for a module that has no file."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        package, _, rest = name.partition(".")
        if package != "knightlib" or rest not in MOVED:
            return None
        return ModuleSpec(name, self, is_package=any(other.startswith(f"{rest}.") for other in MOVED))

    def exec_module(self, module: ModuleType) -> None:
        for home in reversed(MOVED[module.__name__.partition(".")[2]]):
            names: dict[str, Any] = vars(import_module(f"knightlib.{home}"))
            vars(module).update({name: value for name, value in names.items() if not name.startswith("_")})


def forward_imports() -> None:
    sys.meta_path.append(_Forwarder())
