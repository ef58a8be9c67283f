"""Verifies the pieces of a saved result's evidence, as docs/reference/certificates.md defines them."""

from typing import Any

import numpy as np

from fairpick._checker.data import Data, Malformed, Refused
from fairpick._checker.parsing import MOST_NUMBERS, Reader
from fairpick._checker.prices import verify_prices
from fairpick._checker.rows import SUPPOSED
from fairpick._checker.trees import verify_tree

__all__ = ["Data", "Refused", "agents_named", "verify", "verify_score"]


def verify(data: Data, piece: Any) -> None:
    """Return if no allowed selection has every load under the piece's bound, else raise `Refused`."""
    _verify(data, piece, None)


def verify_score(data: Data, piece: Any) -> None:
    """Return if the piece proves its bound on the score of `data.objective`, else raise `Refused`."""
    if data.objective is None or data.objective not in SUPPOSED:
        raise Refused("no certificate bounds the score of this objective")
    _verify(data, piece, data.objective)


def agents_named(piece: Any) -> set[str]:
    """Return the ids of the agents in a piece, whatever else is wrong with it."""
    if not isinstance(piece, dict):
        return set()
    ids = [*_listed(piece.get("agents"))]
    ids += [cut.get("agent") for cut in _listed(piece.get("cuts")) if isinstance(cut, dict)]
    for row in _listed(piece.get("rows")):
        match row:
            case ["agent" | "cap", one, *_]:
                ids.append(one)
            case ["lottery", several, _, _] if len(ids) <= MOST_NUMBERS:
                ids += _listed(several)
    return {one for one in ids if isinstance(one, str)}


def _listed(items: Any) -> Any:
    return items if isinstance(items, list | tuple) else ()


def _verify(data: Data, piece: Any, score: str | None) -> None:
    try:
        with np.errstate(all="ignore"):  # a float that overflows is refused as too large
            if piece["kind"] == "tree":
                verify_tree(data, piece, Reader(data), score)
            elif piece["kind"] in ("prices", "counting") and score in (None, "value", "capacity"):
                verify_prices(data, piece, Reader(data), of_score=score is not None)
            else:
                raise Refused("no certificate of its kind proves such a bound")
    except KeyError as error:
        raise Malformed(f'it lacks a field "{error.args[0]}"') from None
    except ArithmeticError:
        raise Malformed("a number is out of range") from None
    except (TypeError, ValueError, IndexError) as error:
        raise Malformed("it departs from the documented format") from error
