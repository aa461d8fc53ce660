"""Optional dependencies."""

import importlib
from types import ModuleType


def require(module: str, user: str, extra: str) -> ModuleType:
    """Import `module` for `user`, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        if error.name is None or error.name.partition(".")[0] != module.partition(".")[0]:
            raise
        raise ImportError(
            f"{user} needs {module.partition('.')[0]}. Install this package with its [{extra}] extra."
        ) from error
