"""The notice with which notebooks 08 and 10 of version 0.2 began. A `Study` gives its own."""

from collections.abc import Sequence

from ..stored.peaks import Case, announce, resume
from ..stored.run_store import RunStore


def forecast(cases: Sequence[Case], store: RunStore, effort: float, seed: int) -> None:
    """Give notice now of how long `lattice_peaks` will take, if it has anything to simulate."""
    searches = resume(cases, store, effort, seed).values()
    announce([search for search in searches if effort and not search.finished], store)
