"""`fairpick.check`."""

import math
import os
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fairpick._api.reading import as_instance, is_source, read
from fairpick._checker.certificate import Data, Refused, verify
from fairpick._formats.saved import load_saved, validated
from fairpick._model.errors import listing, quote
from fairpick._model.evidence import plain
from fairpick._model.instance import Instance
from fairpick._model.result import Result


@dataclass(frozen=True, kw_only=True)
class Check:
    """What became of a result's claims.

    Attributes
    ----------
    faults
        A sentence for each claim that is false. The check passed if there are none.
    max_load
        Recomputed from the input.
    lower_bound
        As claimed.
    verified_bound
        The highest bound that a certificate proved here, in exact arithmetic.
    trusted
        Whose word the rest of the claimed bound rests on, if any: ``highs``, or an exact method.
    """

    faults: list[str]
    max_load: float
    lower_bound: float
    verified_bound: float
    trusted: str | None

    @property
    def ok(self) -> bool:
        return not self.faults

    def __bool__(self) -> bool:
        return self.ok

    def to_dict(self) -> dict[str, Any]:
        return {"ok": self.ok, **asdict(self)}


def check(instance: Any, plan: Result | Mapping[str, Any] | str | os.PathLike[str]) -> Check:
    """Verify a result against its input: the selection, its max load, and the evidence for the bound.

    Parameters
    ----------
    instance
        As for `solve`. A path or a frame is read with the options stored in the result.
    plan
        A `Result`, the path of a saved one, or its JSON as a dictionary.
    """
    saved = as_saved(plan)
    data = (
        read(instance, **saved["input"]["options"])
        if is_source(instance)
        else as_instance(instance)
    )
    burdens, picks = data._burdens, set(saved["selected"])
    x = np.array([str(candidate) in picks for candidate in data.candidates], float)
    load = plain(((burdens.base + burdens.amounts @ x) / burdens.tolerance).max(initial=0))
    faults, verified, claimed = list(_false_claims(data, saved, load)), 0.0, saved["lower_bound"]
    trusted: tuple[float, str | None] = (0, None)
    for evidence in saved["evidence"]:
        if evidence["kind"] in ("prices", "counting"):
            try:
                verify(Data(burdens.amounts, burdens.base, burdens.tolerance, saved["k"]), evidence)
                verified = max(verified, evidence["bound"])
            except Refused as reason:
                faults.append(
                    f"The certificate for a bound of {evidence['bound']} fails: {reason}."
                )
        elif evidence["kind"] not in ("exact", "highs"):
            faults.append(f"There is no evidence of the kind {quote(evidence['kind'])}.")
        elif evidence["bound"] > load:
            faults.append(
                f"Evidence for a bound of {evidence['bound']} is above the max load, {load}."
            )
        elif evidence["bound"] > trusted[0]:
            trusted = evidence["bound"], str(evidence.get("method", evidence["kind"]))
    if claimed > max(verified, trusted[0]):
        faults.append(
            f"lower_bound is {claimed}, but the evidence supports only {max(verified, trusted[0])}."
        )
    return Check(
        faults=faults,
        max_load=load,
        lower_bound=claimed,
        verified_bound=plain(verified),
        trusted=trusted[1] if claimed > verified else None,
    )


def as_saved(plan: Any) -> Mapping[str, Any]:
    if isinstance(plan, str | os.PathLike):
        return load_saved(Path(plan))
    return validated(plan.to_dict() if isinstance(plan, Result) else plan, "The plan")


def _false_claims(instance: Instance, saved: Mapping[str, Any], load: float) -> Iterator[str]:
    if saved["input"]["digest"] != instance._digest:
        yield "The input differs from the one that the result was made from, in its ids, their order or its amounts."
    picks = set(saved["selected"])
    if unknown := picks - set(map(str, instance.candidates)):
        yield f"The input has no candidate {listing(sorted(unknown))}."
    if not len(picks) == len(saved["selected"]) == saved["k"]:
        yield f"k is {saved['k']}, but {len(saved['selected'])} ids are selected, {len(picks)} of them different."
    if not math.isclose(
        saved["max_load"], load, rel_tol=0 if instance._burdens.is_whole and load < 2**53 else 1e-12
    ):
        yield f"max_load is given as {saved['max_load']}, but it is {load}."
    if saved["status"] == "optimal" and saved["lower_bound"] < load * (1 - 1e-6):
        yield f"The status is optimal, but the bound of {saved['lower_bound']} does not meet the max load, {load}."
