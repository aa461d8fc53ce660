"""OLSHADE-CS as an Optuna sampler.

The names in `__all__` are public. The modules of this package are not.

    sampler       Optuna's calls, passed on to the search of the study that makes them
    search        one study's search: it reads new trials, updates the space, and proposes
    replay        the engine, kept in step with the trials, so that any worker can rebuild it
    history       a read-only replay, for `recommend` and the plots

    storage       reading and writing trials; all of Optuna's private names
    trials        a `FrozenTrial`, reduced to what the search needs
    record        the system attribute that says how a trial was proposed
    results       values, constraints and intermediate values as the engine's results

    search_space  which range to search for each name, and which ranges depend on other parameters
    fixing        parameters that the user fixes, and the trials that still count then
    distributions one distribution's values as numbers
    transform     a search space to and from the unit cube
    repeats       proposals that differ in the cube and would still repeat a trial
    gate          known constraints, in the parameters' own units
"""

from ..extras import require

require("optuna", "OLSHADESampler", "optuna")

from .history import Recommendation  # noqa: E402
from .sampler import OLSHADESampler  # noqa: E402

__all__ = ["OLSHADESampler", "Recommendation"]

OLSHADESampler.__module__ = __name__  # Pickles name the public path.
