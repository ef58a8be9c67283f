"""`make bench`: measure what is not measured yet, then rewrite the docs' tables and plots."""

import argparse
from pathlib import Path

from benchmarks import (
    calls,
    cluster,
    comparison,
    experiments,
    families,
    held_out,
    limits,
    outside,
    page,
    rules,
    signals,
    states,
    studies,
    workbench,
)
from benchmarks.race import Results
from benchmarks.rivals import RIVALS
from benchmarks.setting import Setting

PARTS = {
    "rivals": comparison.against_rivals,
    "objectives": comparison.objectives,
    "rules": rules.rules,
    "states": states.states,
    "studies": studies.studies,
    "outside": outside.outside,
    "threads": comparison.threads,
    "growth": limits.growth,
    "exact": limits.exact_methods,
    "command": limits.command,
    "calls": calls.calls,
    "workbench": workbench.workbench,
    "signals": signals.signals,
    "reading": limits.reading,
    "shapes": limits.shapes,
    "cluster": cluster.cluster,
    "graphs": limits.graphs,
    "experiments": experiments.experiments,
    "held-out": held_out.held_out,
}
_QUICK_PARTS = ["rivals", "rules", "states", "outside"]
_QUICK = {"rivals": ["HiGHS", "Local-MIP"], "rival_seconds": 10, "seeds": 1}


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "parts",
        nargs="*",
        metavar="PART",
        help=f"of {', '.join(PARTS)}; default: all. Add quick for a few instances and ten minutes",
    )
    parser.add_argument("--names", nargs="*", help="only these instances")
    parser.add_argument("--instance-seed", type=int, default=0)
    parser.add_argument(
        "--folder", type=Path, help="more instances, as .npz; they replace those of the same name"
    )
    parser.add_argument(
        "--k", action="append", default=[], metavar="NAME=K", help="the k of a file in the folder"
    )
    parser.add_argument(
        "--data",
        type=Path,
        help="a folder of the public files; parts that need it are left out without",
    )
    parser.add_argument("--rules", type=Path, metavar="FOLDER", help="instances for the part rules")
    parser.add_argument(
        "--outside", type=Path, metavar="FOLDER", help="instances for the part outside"
    )
    parser.add_argument(
        "--states", type=Path, metavar="FOLDER", help="instances for the part states"
    )
    parser.add_argument(
        "--studies", type=Path, metavar="FOLDER", help="instances for the part studies"
    )
    parser.add_argument(
        "--share", type=float, default=0.75, help="of the candidates, as k in states"
    )
    parser.add_argument("--seconds", type=float, default=10, help="for fairpick")
    parser.add_argument(
        "--rival-seconds", type=float, default=30, help="doubled for Local-MIP in the part rivals"
    )
    parser.add_argument(
        "--rivals", nargs="*", choices=RIVALS, default=list(RIVALS), help="with no name: none"
    )
    parser.add_argument("--seeds", type=int, default=3, help="how many runs of fairpick")
    parser.add_argument(
        "--work", type=Path, default=Path("build/bench"), help="delete it to measure afresh"
    )
    parser.add_argument("--docs", type=Path, default=Path("docs"))
    given = parser.parse_args(arguments)
    if quick := "quick" in given.parts:
        # A subset must not replace the docs' tables.
        parser.set_defaults(**_QUICK, docs=given.work / "quick")
        given = parser.parse_args(arguments)
        given.parts = [part for part in given.parts if part != "quick"] or _QUICK_PARTS
    if unknown := set(given.parts) - set(PARTS):
        parser.error(f"there is no part {', '.join(sorted(unknown))}")

    work = given.work.absolute()
    ks = {name: int(k) for name, k in (each.split("=") for each in given.k)}
    own = (
        {case.name: case for case in families.in_folder(given.folder.absolute(), ks)}
        if given.folder
        else {}
    )
    setting = Setting(
        results=Results(work / "results.jsonl"),
        work=work,
        docs=given.docs,
        data=given.data,
        rivals=given.rivals,
        seeds=given.seeds,
        seconds=given.seconds,
        rival_seconds=given.rival_seconds,
        names=given.names,
        instance_seed=given.instance_seed,
        given_cases=own,
        rules=given.rules,
        outside=given.outside,
        states=given.states,
        studies=given.studies,
        share=given.share,
        quick=quick,
    )
    for part in given.parts or PARTS:
        for name, text in PARTS[part](setting).items():
            print(f"\n{text}\n", flush=True)
            page.fill(given.docs, name, text)


if __name__ == "__main__":
    main()
