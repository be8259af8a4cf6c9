"""Machine code kept on disk: numba's own cache, with two changes."""

import hashlib
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys


@cache
def _fingerprint() -> str:
    """A hash of the folders that hold what kernels call."""
    digest = hashlib.sha256()
    for folder in "_engine", "_capacity", "_channel":
        for file in sorted((Path(__file__).parents[1] / folder).glob("[!.]*.py")):
            digest.update(file.read_bytes())
    return digest.hexdigest()


class KernelCache(FunctionCache):
    """A cache that loads quickly, and never serves the code of another version."""

    def _index_key(self, *arguments: Any) -> Any:
        # numba watches the kernel's own file alone, and would miss a change in a helper's.
        return super()._index_key(*arguments), _fingerprint()

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # numba would first import its whole compiler, and scipy.linalg with it, which doubles the
        # time to a first result. Finished code needs only the memory manager.
        rtsys.initialize(target_context)
        return super().load_overload(sig, target_context.subtarget(refresh=lambda: None))
