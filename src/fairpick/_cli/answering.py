"""The path of the commands that take a study: check the outputs, read, answer, print and save."""

import pkgutil
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

from fairpick._api.request import Request
from fairpick._base.errors import InputError
from fairpick._base.files import check_output, file_of
from fairpick._base.messages import with_flags
from fairpick._cli import interrupts, terminal
from fairpick._output import by_suffix
from fairpick._output.files import models
from fairpick._output.files.text_files import json_lines
from fairpick._solver.stages.preload import preload

# By command: its function of a `Request`, and the suffixes that `-o` takes beside that of a study.
_COMMANDS: dict[str, tuple[str, Any]] = {
    "solve": ("solving:answer_solve", by_suffix.RESULT),
    "capacity": ("solving:answer_capacity", by_suffix.RESULT),
    "lottery": ("solving:answer_lottery", by_suffix.RESULT),
    "tradeoff": ("curves:answer", by_suffix.CURVE),
    "check": ("checking:answer", by_suffix.CHECK),
    "explain": ("explaining:answer", by_suffix.EXPLANATION),
    "describe": ("describing:answer", ()),
    "export": ("exporting:write_model", models.SUFFIXES),
}
_TAKE_A_PLAN = ("check", "explain")


def answer(
    command: str,
    paths: tuple[str, ...],
    options: dict[str, Any],
    *,
    scenario: str | None,
    cluster: str | None,
    outputs: tuple[Path, ...],
    loads: Path | None = None,
    as_json: bool = False,
    verbose: bool = False,
    **more: bool,
) -> int:
    """Run a command, and return its exit status. `more` has the switches that only `check` takes."""
    home, suffixes = _COMMANDS[command]
    function: Callable[..., Any] = pkgutil.resolve_name(f"fairpick._api.{home}")
    studies = [path for path in outputs if path.suffix.lower() == ".toml"]
    files = [(path, suffixes) for path in outputs if path not in studies]
    files += [(loads, by_suffix.LOADS)] if loads else []
    given = _inputs(command, paths) | {"scenario": scenario, "cluster": cluster} | options | more
    with Request(command, given) as request:
        _check_has_input(request, paths)
        _check_outputs(request, paths, files, studies)
        if loads and cluster:
            raise InputError(
                "--loads cannot be used on a cluster. The result has the distribution of the loads."
            )
        instance = request.instance
        terminal.say_what_was_read(instance, request.study, request.saved)
        for path in studies:  # first, so that a question with no answer is kept too
            request.study.replace(**{"objective": command} if command == "capacity" else {}).save(
                path
            )
            terminal.tell(f"Saved {path}.")
        if command == "export":
            for path, _ in files:
                terminal.notes(function(request, path))
                terminal.tell(f"Saved {path}, and its names in {models.names_path(path)}.")
            return 0
        _prepare(request, files, as_json)
        if command in ("check", "describe"):
            found = function(request, **more)
        else:
            preload(instance.num_candidates)
            with terminal.live_progress() as progress:
                found = function(request, progress)
    parts = getattr(found, "points", [found])
    notes = dict.fromkeys(with_flags(note) for part in parts for note in getattr(part, "notes", ()))
    told = set(map(with_flags, instance.notes))
    terminal.notes(note for note in notes if note not in told)
    _deliver(found, json_lines(found.to_dict()) if as_json else found.summary(verbose), files)
    if getattr(found, "interrupted", False) or getattr(found, "stopped_by", "") == "interrupt":
        return interrupts.INTERRUPTED
    return 0 if getattr(found, "ok", True) else 1


def compare(
    command: str,
    paths: tuple[str, ...],
    options: dict[str, Any],
    *,
    outputs: tuple[Path, ...],
    as_json: bool,
    verbose: bool,
    **more: str | None,
) -> int:
    """As `answer`, for the command that may have several inputs. `more` has any scenario and cluster."""
    from fairpick._api import comparing

    if not paths:
        raise click.UsageError(f"{command} takes a study with scenarios, or at least two plans.")
    _check_distinct(outputs)
    for path in outputs:
        check_output(path, by_suffix.COMPARISON, [file_of(Path(each))[0] for each in paths])
    with terminal.live_progress() as progress:
        found = comparing.answer(paths[0], paths[1:], options | more, progress)
    terminal.notes(found.notes)
    text = json_lines(found.to_dict()) if as_json else found.summary(verbose)
    _deliver(found, text, [(path, by_suffix.COMPARISON) for path in outputs])
    return interrupts.INTERRUPTED if found.interrupted else 0


def _inputs(command: str, paths: tuple[str, ...]) -> dict[str, str | None]:
    """Return the `source`, and the `plan` of a command that takes one."""
    if command in _TAKE_A_PLAN:
        if not 0 < len(paths) <= 2:
            raise click.UsageError(
                f"Expected INPUT and PLAN, but got {len(paths)} files. Put a pattern in quotes."
            )
        return {"source": paths[0] if len(paths) == 2 else None, "plan": paths[-1]}
    if len(paths) > 1:
        raise click.UsageError(
            f"Expected one INPUT, but got {len(paths):,}: {paths[0]}, {paths[1]}"
            f"{', ...' * (len(paths) > 2)}. For several files, give their folder, or put the pattern "
            "in quotes: 'logs/*.csv'."
        )
    return {"source": paths[0] if paths else None}


def _check_has_input(request: Request, paths: tuple[str, ...]) -> None:
    saved = request.saved
    if request.command in _TAKE_A_PLAN and len(paths) == 1 and not request.study.within:
        names = ((saved["input"]["name"] or "INPUT"), paths[0]) if saved else ("INPUT", "PLAN")
        raise InputError(
            f"Give both the input and the plan: fairpick {request.command} {' '.join(names)}"
        )


def _check_outputs(
    request: Request, paths: tuple[str, ...], files: list[tuple[Path, Any]], studies: list[Path]
) -> None:
    """Refuse, before any work, an output that cannot be written or that would overwrite an input."""
    study = request.study
    named = [*paths, study.compare, study.start, study.conflicts]
    inputs = [file_of(Path(each))[0] for each in named if isinstance(each, str)]
    every = files + [(path, [".toml"]) for path in studies]
    if request.command == "export":
        every += [(models.names_path(path), [".csv"]) for path, _ in files]
    _check_distinct([path for path, _ in every])
    for path, suffixes in every:
        check_output(path, suffixes or [".toml"], inputs)


def _check_distinct(outputs: Sequence[Path]) -> None:
    if len({path.resolve() for path in outputs}) < len(outputs):
        raise InputError("Two outputs have the same name, so one would be lost. Give each its own.")


def _prepare(request: Request, files: list[tuple[Path, Any]], as_json: bool) -> None:
    """Do now what needs no answer, so that little is left to do after a deadline or Ctrl-C."""
    instance, suffixes = request.instance, {path.suffix.lower() for path, _ in files}
    for path, writers in files:
        by_suffix.check_for(instance, path, writers)
    if request.command != "describe" and (as_json or suffixes & {".json", ".html"}):
        _ = instance.digest, instance.checksum
    if ".html" in suffixes:
        import fairpick._output.html.page  # noqa: F401


def _deliver(found: Any, text: str, files: list[tuple[Path, Any]]) -> None:
    """Print the answer and try each file, whatever becomes of the others."""
    faults = [terminal.answer(text)]
    for path, writers in files:
        try:
            (found.save_loads if writers is by_suffix.LOADS else found.save)(path)
            terminal.tell(f"Saved {path}.")
        except InputError as error:
            faults.append(with_flags(error))
    if any(faults):
        raise InputError(" ".join(filter(None, faults)))
