"""A flag that takes one value, and is given several."""

import copy

import click

_FILTERS = ("where", "only_agents", "only_candidates")


class CheckingRepeats(click.Command):
    """Joins a filter that is given several times, and refuses any other flag that takes one value."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        words = list(args)
        rest = super().parse_args(ctx, args)
        if ctx.resilient_parsing:  # completing a word
            return rest
        twins = [copy.copy(each) for each in self.params]
        single = [t for t in twins if isinstance(t, click.Option) and not (t.multiple or t.is_flag)]
        for twin in single:
            twin.multiple = True
        given = click.Command(self.name, params=twins).make_parser(ctx).parse_args(words)[0]
        for twin in single:
            if len(values := given.get(twin.name or "", ())) < 2:
                continue
            if twin.name not in _FILTERS:
                raise click.UsageError(
                    f"{twin.opts[-1]} takes one value, but is given {len(values)} times. Keep the "
                    "one that you mean.",
                    ctx,
                )
            ctx.params[twin.name] = " and ".join(
                f"({each})" for each in twin.type_cast_value(ctx, values)
            )
        return rest
