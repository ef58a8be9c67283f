"""SciPy's .npz files."""

import zipfile
import zlib
from pathlib import Path

import numpy as np
from scipy import sparse

from fairpick._formats.options import ReadOptions, flag
from fairpick._model import building
from fairpick._model.errors import InputError
from fairpick._model.instance import Instance, Origin
from fairpick._model.pairs import check_size

_MALFORMED = (ValueError, KeyError, TypeError, EOFError, NotImplementedError, AttributeError)


def read_npz(path: Path, options: ReadOptions) -> Instance:
    if given := options.given():
        flags = " and ".join(map(flag, given))
        raise InputError(
            f"{path} is a matrix, not a table, so {flags} would have no effect. Leave that out."
        )
    try:
        with path.open("rb") as file:
            with np.load(file) as arrays:
                check_size(tuple(arrays["shape"].tolist()[-2:]) + (1,) * (2 - len(arrays["shape"])))
            file.seek(0)
            matrix = sparse.load_npz(file)
        if hasattr(matrix, "check_format"):  # SciPy's own loops trust the indices
            matrix.check_format(full_check=True)
        parts = building.from_matrix(matrix, copy=False)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (*_MALFORMED, zipfile.BadZipFile, zlib.error):
        raise InputError(
            f"{path} does not hold a sound SciPy sparse matrix. "
            "Write it with scipy.sparse.save_npz, with a row per agent."
        ) from None
    return Instance._of(parts, Origin(str(path)))
