"""The burdens that the data options declare, and their numbers."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from fairpick._base.errors import InputError, listing, quote, suggestion
from fairpick._model.burdens import MAIN, Burden, energies_of
from fairpick._model.instance import Instance
from fairpick._model.loads import LoadMatrix
from fairpick._study.data import DataOptions

_DESCRIBING = "unit", "decibels", "benefit"


class Declared(NamedTuple):
    """A burden without its numbers, and the expressions that give them."""

    burden: Burden
    amount: str | None
    base: str | None
    flag: str  # that gave the amount, for messages


def declared_burdens(options: DataOptions) -> list[Declared]:
    """Return them with the main one first: `load` if there is one, else the first that is named."""
    tables = {name: dict(table) for name, table in options.burdens.items()}
    if options.amount is not None or MAIN in tables or not tables:
        own = {} if options.amount is None else {"amount": options.amount}
        tables = {MAIN: tables.pop(MAIN, {}) | own} | tables
    _check_known(options.decibels, tables, "--decibels")
    next(iter(tables.values())).update({} if options.base is None else {"base": options.base})
    for name in (name for name in tables if name != MAIN and "amount" not in tables[name]):
        raise InputError(
            f"--burden: {name} has no amount. Give it one, as an expression on the pairs."
        )
    return [
        Declared(
            _described(Burden(name), table, options),
            table.get("amount"),
            table.get("base"),
            "--amount" if name == MAIN else f"--burden {name}",
        )
        for name, table in tables.items()
    ]


def has_levels(options: DataOptions) -> bool:
    """Whether the numbers of a mapping or a matrix are themselves sound levels."""
    return any(
        each.burden.decibels and each.amount in (None, "amount")
        for each in declared_burdens(options)
    )


def as_declared(instance: Instance, options: DataOptions) -> Instance:
    """Give an instance's burdens the units and kinds that the options declare, where those differ.

    Its origin records them, so that a result can be checked against the instance as it was given.
    """
    _check_known(options.decibels, instance.burdens, "--decibels")
    _check_known(options.burdens, instance.burdens, "--burden")
    for name, old in instance.burdens.items():
        new = _described(old, options.burdens.get(name, {}), options)
        if new.decibels and not old.decibels:
            new = new._replace(load_matrix=_as_energies(old, instance))
        if new[2:5] != old[2:5]:
            instance = _recorded(instance.with_burden(new), new)
    return instance


def descriptions_of(options: Mapping[str, Any], instance: Instance) -> dict[str, Any]:
    """Return what saved options say of this instance's burdens, apart from their numbers."""
    tables = {
        name: {key: table[key] for key in _DESCRIBING if key in table}
        for name, table in (options["burdens"] or {}).items()
        if name in instance.burdens
    }
    levels = [name for name in options["decibels"] or () if name in instance.burdens]
    return {"burdens": tables or None, "decibels": levels or None}


def _recorded(instance: Instance, burden: Burden) -> Instance:
    options = dict(instance.origin.options)
    tables = options["burdens"] = dict(options.get("burdens", {}))
    own = {key: getattr(burden, key) for key in _DESCRIBING if getattr(burden, key) is not None}
    tables[burden.name] = tables.get(burden.name, {}) | own
    return replace(instance, origin=replace(instance.origin, options=options))


def _described(burden: Burden, table: Mapping[str, Any], options: DataOptions) -> Burden:
    decibels = burden.decibels or burden.name in options.decibels or table.get("decibels", False)
    unit = table.get("unit") or burden.unit or ("dB" if decibels else None)
    burden = burden._replace(
        unit=unit, decibels=decibels, benefit=table.get("benefit", burden.benefit)
    )
    burden.check_unit(unit)
    return burden


def _as_energies(burden: Burden, instance: Instance) -> LoadMatrix:
    """In a matrix an empty cell is silence, and so is a base of 0."""
    matrix, known = burden.load_matrix, instance.side_data
    if known.existing_sites or (matrix.tolerance != 1).any() or "weight" in instance.origin.options:
        raise InputError(
            f"--decibels {burden.name} cannot be applied to this Instance, whose tolerances, weights or "
            "existing sites took its levels as plain numbers. Read it again with that keyword."
        )

    def where(_: int) -> str:
        return f"The burden {burden.name}"

    amounts = matrix.amounts
    energies = energies_of(amounts.data, where), amounts.indices, amounts.indptr
    base = energies_of(np.where(matrix.base > 0, matrix.base, np.nan), where)
    return replace(matrix, amounts=sparse.csr_array(energies, amounts.shape), base=base)


def _check_known(names: Any, burdens: Mapping[str, Any], flag: str) -> None:
    for name in (name for name in names if name not in burdens):
        raise InputError(
            f"{flag}: there is no burden {quote(name)}. The burdens are {listing(burdens)}."
            f"{suggestion(name, burdens)}"
        )
