"""Pass GDAL's warnings on as our own remarks, with the file's name."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

_log = logging.getLogger(__name__)


@contextmanager
def gdal_remarks(label: str) -> Iterator[None]:
    """If the block fails, its error says more than they do, and they are dropped."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RuntimeWarning)
        yield
    for remark in dict.fromkeys(str(w.message) for w in caught if w.category is RuntimeWarning):
        _log.warning("%s: %s", label, remark)
