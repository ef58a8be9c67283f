"""The short views that a notebook shows."""

from typing import TYPE_CHECKING, Any

from fairpick._analysis import trust
from fairpick._analysis.figure_text import figures, left_out
from fairpick._analysis.vocabulary import for_page
from fairpick._base.messages import with_keywords
from fairpick._model.result import Result
from fairpick._model.tradeoff import Tradeoff
from fairpick._output.html.page import environment
from fairpick._output.text import check_account, display_tables, verdicts

if TYPE_CHECKING:
    from fairpick._api.check_result import Check

_MOST_PICKS = 20


def of_result(result: Result) -> str:
    if result._loaded_from is not None:
        names = ["status", "objective", "k", "max_load", "lower_bound", "score", "score_bound"]
        row = {name: value for name in names if (value := getattr(result, name)) is not None}
        return _claimed(result, [row], [_picks(result)])
    result = for_page(result)
    explanation = result.explanation
    return _view(
        verdicts.headline(result),
        " ".join([verdicts.verdict(result), *trust.assurances(result)]),
        lines=[_picks(result), *left_out(result)],
        rules=explanation["rules"],
        table=display_tables.comparison(result),
        warnings=[with_keywords(each["text"]) for each in explanation["warnings"]],
    )


def of_curve(curve: Tradeoff) -> str:
    if curve.points[0]._loaded_from is not None:
        return _claimed(curve.points[0], display_tables.points(curve), [])
    curve = curve._with_points(for_page)
    return _view(
        verdicts.curve_headline(curve),
        f"{verdicts.curve_verdict(curve)} {trust.curve_assurance(curve)}",
        table=display_tables.curve_points(curve),
        warnings=["It was interrupted, so these are the best so far."] * curve.interrupted,
    )


def of_check(check: "Check") -> str:
    account, result = check_account.account(check), for_page(check._result)
    return _view(
        *account["outcome"],
        faults=list(map(with_keywords, account["faults"])),
        lines=[_picks(result), *figures(result), *account["findings"]],
        warnings=list(map(with_keywords, account["notes"])),
    )


def _claimed(result: Result, rows: list[dict[str, Any]], lines: list[str]) -> str:
    """The view of what was loaded, which reads no input."""
    cells = (list(row.values()) for row in rows)
    return _view(
        f"Loaded from {result._loaded_from}, and not verified.",
        "These are the file's claims. fairpick.check verifies a result.",
        lines=lines,
        table=display_tables.table_of("claims", list(rows[0]), cells, len(rows)),
    )


def _picks(result: Result) -> str:
    named = [
        display_tables.short(f"{pick} ({label})" if (label := result._label(pick)) else pick)
        for pick in result.selected[:_MOST_PICKS]
    ]
    return f"Picked: {', '.join(named + ['...'] * (len(result.selected) > _MOST_PICKS))}"


def _view(headline: str, verdict: str, **parts: Any) -> str:
    empty = dict.fromkeys(["faults", "lines", "rules", "table", "warnings"], ())
    template = environment().get_template("notebook.html")
    return template.render(headline=headline, verdict=verdict, **(empty | parts))
