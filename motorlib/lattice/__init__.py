"""The lattice with no approximation: `exact` for a few sites, `simulation` for many.

Start with `exact`. A `simulation` runs a `trajectory` in the compiled `event_loop`, takes its error
bars from `averages`, and foresees its `cost`.
"""

from ..compat import paths

__all__ = list(paths.NAMES[__name__])
__getattr__ = paths.old_names(__name__)
