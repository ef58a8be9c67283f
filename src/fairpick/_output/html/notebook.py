"""The short views that a notebook shows."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from fairpick._analysis import trust
from fairpick._analysis.explanation import explanation_of
from fairpick._analysis.figure_text import figures, left_out
from fairpick._analysis.vocabulary import for_page
from fairpick._base.messages import with_keywords
from fairpick._model.answer import Answer, Curve
from fairpick._output.html.page import environment
from fairpick._output.text import check_account, curve_text, display_tables, verdicts

if TYPE_CHECKING:
    from fairpick._model.answer import Audit

_MOST_PICKS = 20


def of_result(result: Answer) -> str:
    result = for_page(result)
    explanation = explanation_of(result)
    return _view(
        verdicts.headline(result),
        " ".join([verdicts.verdict(result), *trust.assurances(result)]),
        lines=[_picks(result), *left_out(result)],
        rules=explanation["rules"],
        table=display_tables.comparison(result),
        warnings=[with_keywords(each["text"]) for each in explanation["warnings"]],
    )


def of_curve(curve: Curve) -> str:
    curve = curve.with_points(for_page)
    return _view(
        curve_text.curve_headline(curve),
        f"{curve_text.curve_verdict(curve)} {curve_text.curve_assurance(curve)}",
        table=curve_text.curve_points(curve),
        warnings=["It was interrupted, so these are the best so far."] * curve.interrupted,
    )


def of_check(check: "Audit") -> str:
    account, result = check_account.account(check), for_page(check.answer)
    return _view(
        *account["outcome"],
        faults=list(map(with_keywords, account["faults"])),
        lines=[_picks(result), *figures(result), *account["findings"]],
        warnings=list(map(with_keywords, account["notes"])),
    )


def of_claims(file: str, rows: list[dict[str, Any]], *lines: str) -> str:
    """The view of what was loaded, which reads no input."""
    cells = (list(row.values()) for row in rows)
    return _view(
        f"Loaded from {file}, and not verified.",
        "These are the file's claims. fairpick.check verifies a result.",
        lines=lines,
        table=display_tables.table_of("claims", list(rows[0]), cells, len(rows)),
    )


def picks_line(picks: list[Any], label_of: Callable[[Any], str | None]) -> str:
    named = [
        display_tables.short(f"{pick} ({label})" if (label := label_of(pick)) else pick)
        for pick in picks[:_MOST_PICKS]
    ]
    return f"Picked: {', '.join(named + ['...'] * (len(picks) > _MOST_PICKS))}"


def _picks(result: Answer) -> str:
    return picks_line(result.selected, result.instance.site_names.label)


def _view(headline: str, verdict: str, **parts: Any) -> str:
    empty = dict.fromkeys(["faults", "lines", "rules", "table", "warnings"], ())
    template = environment().get_template("notebook.html")
    return template.render(headline=headline, verdict=verdict, **(empty | parts))
