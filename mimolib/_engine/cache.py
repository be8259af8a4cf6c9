"""Machine code kept on disk: numba's own cache, made quicker and stricter."""

import hashlib
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache


def _fingerprint() -> str:
    """A hash of the folders that hold what kernels call."""
    digest = hashlib.sha256()
    for folder in "_engine", "_capacity", "_channel":
        for file in sorted((Path(__file__).parents[1] / folder).glob("[!.]*.py")):
            digest.update(file.read_bytes())
    return digest.hexdigest()


_FINGERPRINT = _fingerprint()  # at import, so that it matches the code in memory


class KernelCache(FunctionCache):
    """A cache that loads quickly, and never serves the code of another version."""

    def _index_key(self, *arguments: Any) -> Any:
        # numba watches the kernel's own file alone, and would miss a change in a helper's.
        return super()._index_key(*arguments), _FINGERPRINT

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # numba would first import its whole compiler, and scipy.linalg with it, which doubles the
        # time to a first result. Finished code needs neither.
        found = super().load_overload(sig, target_context.subtarget(refresh=lambda: None))
        # Two processes that save different signatures at once can pick the same file name.
        return found if found is not None and found.signature.args == tuple(sig) else None
