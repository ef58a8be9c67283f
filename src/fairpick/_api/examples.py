"""`fairpick.example`: the studies that come in the package."""

from importlib.resources import files
from pathlib import Path

from fairpick._base.errors import InputError, listing, quote, suggestion
from fairpick._base.files import write
from fairpick._study.study import Study
from fairpick._study.types import FilePath

_FOLDER = Path(str(files("fairpick"))) / "examples"


def example_titles() -> dict[str, str]:
    """Return each example's title, by its name."""
    paths = sorted(_FOLDER.glob("*/study.toml"))
    return {path.parent.name: Study.load(path).title or "" for path in paths}


def example(name: str, folder: FilePath | None = None) -> Path:
    """Copy an example study and its data into a folder, and return the path of its ``study.toml``.

    The folder is made if need be, and is by default named like the example. A file that is there
    already is never overwritten.
    """
    if name not in (names := example_titles()):
        raise InputError(
            f"There is no example {quote(name)}. They are {listing(names)}.{suggestion(name, names)}"
        )
    target = Path(name if folder is None else folder)
    copies = {target / path.name: path.read_bytes() for path in (_FOLDER / name).iterdir()}
    try:
        if changed := [
            p for p, content in copies.items() if p.exists() and p.read_bytes() != content
        ]:
            raise InputError(f"{changed[0]} exists, and would be overwritten. Name another folder.")
        target.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{target} cannot be used: {error.strerror}. Name another folder."
        ) from None
    for path, content in copies.items():
        write(path, content)
    return target / "study.toml"
