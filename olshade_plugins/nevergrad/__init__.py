"""OLSHADE-CS as a Nevergrad optimizer. Importing this registers "OLSHADE-CS" and "OLSHADE-CS-paper"."""

from ..extras import require

_registry = require("nevergrad", "olshade_plugins.nevergrad", "nevergrad").optimizers.registry

from .optimizer import OLSHADEOptimizer, ParametrizedOLSHADE  # noqa: E402

__all__ = ["OLSHADEOptimizer", "ParametrizedOLSHADE"]

OLSHADEOptimizer.__module__ = ParametrizedOLSHADE.__module__ = __name__  # Pickles name the public path.

for _name, _preset in (("OLSHADE-CS", "auto"), ("OLSHADE-CS-paper", "paper")):
    _registry.unregister(_name)  # Registering twice, as a reload would, is an error.
    ParametrizedOLSHADE(preset=_preset).set_name(_name, register=True)
