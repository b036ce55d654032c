"""This release's number, and the import paths of earlier releases, which keep working."""

import importlib
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec
from types import ModuleType

VERSION = "1.3.0"

MOVED = {
    "classes": "measures",
    "classes.bootstrap": "measures.bootstrap",
    "classes.find": "measures.classes",
    "classes.profile": "measures.profile",
    "classes.tables": "measures.tables",
    "classes.usual": "measures.homogamy",
    "classes.valleys": "measures.valleys",
    "summary": "measures.summary",
    "sweeps.summary": "measures.runs",
    "figures": "plots.plates",
    "style": "plots.style",
    "observed.picture": "plots.couples",
    "observed.ticks": "plots.ticks",
    "engine.jit": "jit",
    "extensions.life": "extensions.ageing.life",
    "extensions.pedigree": "extensions.lineages.pedigree",
    "extensions.relatedness": "extensions.lineages.relatedness",
    "extensions.tastes": "extensions.traits.tastes",
    "extensions.villages": "extensions.chiefdoms.network",
    "observed.doubts": "observed.diagnostics",
    "observed.lead": "observed.reporting.headline",
    "observed.opening": "observed.reading.file_formats",
    "observed.parts": "observed.subgroups",
    "plots.opening": "plots.ladders",
    "plots.parts": "plots.single_panels",
    "plots.choosing": "plots.selection",
    "measures.trials": "measures.robustness",
    "measures.usual": "measures.homogamy",
    "observed.datasets": "observed.reading.stata_spss_parquet",
    "observed.figures": "observed.table_measures",
    "observed.layout": "observed.reporting.text",
}
_READERS = (
    "archives cells columns corners cross_tables edge_rows file_formats frames headers labels margins ods "
    "recoding records rows source text_files total_rows value_labels values vocabulary workbooks xlsx"
)
_REPORTERS = "chance findings headline in_marriage report sentences wording"
_PLUMBING = (
    "combining compiling compiling.cache compiling.copies compiling.fingerprints exports fields limits "
    "notebook_parameters releases"
)
MOVED |= {name: f"_internal.{name}" for name in _PLUMBING.split()}
MOVED |= {f"observed.{name}": f"observed.reading.{name}" for name in _READERS.split()}
MOVED |= {f"observed.{name}": f"observed.reporting.{name}" for name in _REPORTERS.split()}


class MovedModules:
    """An import hook that answers a module's old path with the module where it is now."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        package, _dot, path = name.partition(".")
        if package == "endogamy" and path in MOVED:
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        """Python's blank module will do, since it is replaced at once."""

    def exec_module(self, blank: ModuleType) -> None:
        path = blank.__name__.removeprefix("endogamy.")
        sys.modules[blank.__name__] = importlib.import_module(f"endogamy.{MOVED[path]}")


def moved_modules_of(package: str) -> Callable[[str], ModuleType]:
    """Make the `__getattr__` with which a package, given by its full name, keeps its moved modules."""

    def moved_module(name: str) -> ModuleType:
        for old, new in MOVED.items():
            old_package, _dot, old_name = f"endogamy.{old}".rpartition(".")
            # The package may have moved too, as `classes` has to `measures`.
            now = MOVED.get(old_package.removeprefix("endogamy."))
            if old_name == name and package in (old_package, f"endogamy.{now}"):
                return importlib.import_module(f"endogamy.{new}")
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return moved_module
