"""Writes an instance, in a form that `read` takes back."""

import io
from pathlib import Path

import numpy as np
from scipy import sparse

from fairpick._base.errors import InputError, listing
from fairpick._base.files import write
from fairpick._model.instance import Instance
from fairpick._output.files.text_files import inert

SUFFIXES = (".csv", ".npz")


def save_instance(instance: Instance, path: Path) -> None:
    """Raises `InputError` for several burdens or for sound, which these formats cannot hold."""
    if len(instance.burdens) > 1 or instance.main_burden.decibels:
        raise InputError(
            f"{path} holds one plain amount for each pair, so it cannot keep "
            f"{listing(instance.burdens)}. Save the study, which reads the input again."
        )
    content = io.BytesIO()
    if path.suffix.lower() == ".npz":
        sparse.save_npz(content, instance.load_matrix.amounts)
    else:
        _write_pairs(instance, content)
    write(path, content.getvalue())


def _write_pairs(instance: Instance, content: io.BytesIO) -> None:
    """Agents and candidates that are in no pair are declared by a row of amount 0."""
    import polars as pl

    load_matrix = instance.load_matrix
    pairs = load_matrix.amounts.tocsc().tocoo()
    idle_agents, idle = (
        np.flatnonzero(d == 0) for d in (load_matrix.agent_degrees, load_matrix.candidate_degrees)
    )
    agents = np.r_[pairs.row, 0 * idle, idle_agents]
    candidates = np.r_[pairs.col, idle, 0 * idle_agents]
    amounts = np.r_[pairs.data, np.zeros(len(idle) + len(idle_agents))]
    columns = {
        "agent": pl.Series([inert(str(name)) for name in instance.agents or ["nobody"]]).gather(
            agents
        ),
        "candidate": pl.Series([inert(str(name)) for name in instance.candidates]).gather(
            candidates
        ),
        "amount": amounts.astype(np.int64) if load_matrix.is_whole else amounts,
    }
    pl.DataFrame(columns)[np.argsort(candidates, kind="stable")].write_csv(content)
