"""What a result means, as one list of blocks that every front end renders.

This module decides what is said, in which order, and what belongs in the glance. A front end
decides only how a block looks. A block with nothing to say is left out of the list.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from fairpick._analysis import causes, plan_diff
from fairpick._analysis.binding import binding
from fairpick._analysis.explanation import explanation_of, named_picks
from fairpick._analysis.figure_text import figures, lottery_line, rule_lines
from fairpick._analysis.rule_slack import cap_usage, usage
from fairpick._analysis.rule_words import quotas_in_words
from fairpick._analysis.trust import assurances
from fairpick._analysis.vocabulary import vocabulary
from fairpick._base.messages import with_flags
from fairpick._model.answer import Answer, Audit, Sensitivity
from fairpick._output.text import check_account, display_tables, explain_text, verdicts
from fairpick._output.text.check_findings import caveat, findings, unchecked_line

_NAMED_PICKS = 20


@dataclass(frozen=True)
class Block:
    """One statement about a result. It is plain data, so `dataclasses.asdict` gives its JSON.

    No text is escaped, and any may hold the user's own. Options are named by their flags.

    Attributes
    ----------
    key
        A stable name for what it says. Only "warning", "note" and "groups" occur more than once in a list.
    kind
        A "heading" restates the outcome, for a front end that has headings.
    text
        The sentence, the lead-in to `items`, or a table said in one sentence.
    items
        Whole sentences or entries that follow `text`.
    header, rows
        A table, uncut. A cell is text, a number or None.
    label
        Words that introduce `text`, which a front end may replace with a heading of its own.
    flag
        The option that answers a warning, or that saves what a sentence leaves out.
    advice
        What the author can do about it. The `text` is for any reader.
    in_glance
        Whether it is shown without being asked for.
    """

    key: str
    kind: Literal["heading", "sentence", "list", "table", "warning"] = "sentence"
    text: str = ""
    items: Sequence[str] = ()
    header: Sequence[str] = ()
    rows: Sequence[Sequence[Any]] = ()
    label: str = ""
    flag: str = ""
    advice: str = ""
    in_glance: bool = True

    def __bool__(self) -> bool:
        return bool(self.text or self.items or self.rows)


def of_answer(result: Answer, *, your_plan: str = "Your plan") -> list[Block]:
    """`your_plan` is what a warning calls the plan of `--compare`."""
    explanation, objective = explanation_of(result), result.objective_type
    picks, verdict = (
        _picks(result),
        Block("verdict", text=verdicts.verdict(result), advice=verdicts.verdict_advice(result)),
    )
    shown = Block("figures", "list", items=figures(result))
    # Under leximax the ties are the objective, and of unbroken ties there is only a caution.
    ties_matter = objective.ranks_every_level or not result.breaks_ties
    ties_matter |= result.question.then is not None
    has_worst = (result.max_load or vocabulary(result).is_benefit) and explanation["worst_off"]
    return _said(
        title(result),
        Block("headline", "heading", verdicts.headline(result)),
        *(
            Block("unknown_picks", "warning", text, label="WARNING")
            for text, _ in plan_diff.unknown_warning(result, your_plan)
        ),
        *([_lottery(result), verdict, picks, shown] if result.draws else [picks, shown, verdict]),
        Block("equals", text=verdicts.equals(result), in_glance=False),
        Block("ties", text=verdicts.ties(result), in_glance=ties_matter),
        Block("trust", "list", items=assurances(result)),
        Block("rules", "list", items=rule_lines(cap_usage(result) + explanation["rules"])),
        Block("quotas", "list", items=[f"{each}." for each in quotas_in_words(result)]),
        *_groups(result, True),
        Block("guarantee", text=verdicts.guarantee(result)),
        Block("rounding", text=verdicts.rounding_steps(result), in_glance=False),
        Block("worst_off", text=causes.worst_line(result), in_glance=False) if has_worst else None,
        _why(result),
        *_other_plans(result),
        Block("versus", "list", items=plan_diff.summary_lines(result, explanation.get("versus"))),
        *(warning(each) for each in explanation["warnings"] if each["flag"] != plan_diff.FLAG),
        Block(
            "stopped",
            text=verdicts.ENDINGS.get(result.stopped_by, ""),
            in_glance=result.status != "optimal" or result.stopped_by == "interrupt",
        ),
        Block(
            "time", text=f"Took {result.seconds:.2f} s (method: {result.method}).", in_glance=False
        ),
    )


def of_audit(audit: Audit, *, lay_reader: bool = False) -> list[Block]:
    """A `lay_reader` has never seen the saved file, so gets words in place of its fields' names.

    Such a reader also gets the outcome from the heading alone, and the notes, which a command
    prints as it goes.
    """
    result, is_verified = audit.answer, audit.holds and not audit.rated
    outcome, grounds = check_account.headline(audit)
    blocks = [Block("headline", "heading", outcome, [grounds])]
    if lay_reader:
        notes = audit.notes[len(result.notes) :]
        blocks.append(Block("faults", "warning", items=check_account.faults_in_words(audit)))
        blocks += [Block("note", "warning", with_flags(note)) for note in notes]
    elif not audit.holds:
        blocks.append(Block("faults", "warning", "The result does not hold:", audit.faults))
    elif audit.rated and audit.unmet:
        blocks.append(Block("faults", "warning", "The plan breaks the requirements:", audit.unmet))
    elif audit.faults:
        blocks.append(Block("faults", "warning", items=audit.faults))
    elif is_verified:
        holds = "The result holds, and the input is the same."
        blocks.append(Block("outcome", text=caveat(audit) or holds))
    blocks.append(title(result))  # after the verdict, so that it cannot pass for one
    if audit.rated:
        blocks.append(_size("plan", result))
    if is_verified:
        asked, *conditions = audit.question
        blocks.append(Block("question", "list", f"{asked}.", conditions, label="The question"))
    is_drawn, in_glance = is_verified and bool(result.draws), audit.holds or lay_reader
    drawn = "The one that was drawn:" * is_drawn
    blocks += [_lottery(result)] if is_drawn else []
    blocks += [
        replace(_picks(result), in_glance=lay_reader),
        Block("figures", "list", drawn, figures(result), in_glance=in_glance),
        Block(
            "rules",
            "list",
            items=rule_lines(cap_usage(result) + usage(result, binding(result))),
            in_glance=in_glance,
        ),
        *_groups(result, in_glance),
    ]
    if is_verified:
        unchecked = check_account.unchecked_in_words if lay_reader else unchecked_line
        blocks += [
            Block("findings", "list", items=findings(audit)),
            Block("unchecked", text=unchecked(audit), in_glance=False),
        ]
    return _said(*blocks)


def of_sensitivity(found: Sensitivity) -> list[Block]:
    return _said(
        title(found.answer),
        _size("result", found.answer),
        Block("figures", "list", items=figures(found.answer)),
        Block("free", text=explain_text.free_verdict(found)),
        _table("forced", *explain_text.forced_rows(found)),
        Block(
            "forced_verdict",
            text=explain_text.forced_verdict(found),
            advice="For a certificate of one, solve with --include or --exclude.",
        ),
        Block(
            "alternatives_verdict",
            text=explain_text.alternatives_verdict(found),
            advice=explain_text.alternatives_advice(found),
        ),
        _table("alternatives", *explain_text.alternative_rows(found)),
        Block("stopped", text="Interrupted, so these are the best so far." * found.interrupted),
    )


def title(result: Answer) -> Block:
    """The user's title has a label, so that it cannot pass for a finding."""
    return Block("title", text=result.study.title or "", label="Title")


def warning(entry: dict[str, str]) -> Block:
    """The block for one of an explanation's `warnings`."""
    text, flag, advice = entry["text"], entry["flag"], entry["advice"]
    return Block("warning", "warning", text, label="Warning", flag=flag, advice=advice)


def _said(*blocks: Block | None) -> list[Block]:
    return [block for block in blocks if block]


def _table(key: str, header: list[str], rows: list[list[Any]]) -> Block:
    return Block(key, "table", header=header, rows=rows)


def _groups(result: Answer, in_glance: bool) -> list[Block]:
    """A table for each burden. Only the main one's can be in the glance."""
    if not (result.instance.side_data.agent_groups and explanation_of(result)["groups"]):
        return []
    return [
        replace(
            _table("groups", *display_tables.group_rows(result, burden)),
            in_glance=in_glance and not at,
        )
        for at, burden in enumerate(result.instance.burdens.values())
    ]


def _size(noun: str, result: Answer) -> Block:
    return Block("size", text=f"The {noun} has {vocabulary(result).candidate.count(result.k)}.")


def _lottery(result: Answer) -> Block:
    return Block("lottery", text=lottery_line(result))


def _picks(result: Answer) -> Block:
    most = _NAMED_PICKS if result.instance.side_data.label is None else _NAMED_PICKS // 2
    names = display_tables.listed(result, named_picks(result, most)) or "none"
    verb = f"Seed {result.draw_seed} draws" if result.draws else "Picked"
    among = vocabulary(result).candidate.count(result.instance.num_candidates)
    is_cut = result.k > most
    text = f"{verb} {result.k:,} of {among}: {names}" + f" and {result.k - most:,} more" * is_cut
    return Block("picks", text=text, flag="-o picks.csv" * is_cut)


def _why(result: Answer) -> Block | None:
    are_benefits = result.objective_type.loads_are_benefits
    if result.is_given or not (are_benefits or (result.score is None and result.max_load)):
        return None
    label = f"Why not {'higher' if are_benefits else 'lower'}"
    return Block("why", text=explanation_of(result)["why"] or "", label=label, in_glance=False)


def _other_plans(result: Answer) -> list[Block]:
    """With `--compare` they are in the glance, since the user's plan is rated among them."""
    if not (sentence := verdicts.other_plans(result)):
        return []
    table, asked = display_tables.comparison(result), result.compared_plan is not None
    return [
        replace(_table("other_plans", table.header, table.rows), text=sentence, in_glance=asked),
        Block("obvious", text=verdicts.on_obvious_plans(result), in_glance=asked),
    ]
