"""Loads every module of a package, so that adding an event type, command or route means adding one file."""

import importlib
import pkgutil
from types import ModuleType


def load_modules(package_name: str) -> list[ModuleType]:
    package = importlib.import_module(package_name)
    names = sorted(module.name for module in pkgutil.iter_modules(package.__path__))
    return [importlib.import_module(f"{package_name}.{name}") for name in names]
