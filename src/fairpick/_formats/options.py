"""The input options: the keywords of `read`, and the flags of the same names."""

from dataclasses import asdict, dataclass

from fairpick._model.errors import InputError


@dataclass(frozen=True)
class ReadOptions:
    agent_col: str | None = None
    candidate_col: str | None = None
    amount: str | None = None
    where: str | None = None
    repeats: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        for name, value in self.given().items():
            if not isinstance(value, str):
                raise InputError(f"{flag(name)} takes text, not {value!r}.")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal takes '.' or ',', not {self.decimal!r}.")

    def given(self) -> dict[str, str]:
        return {name: value for name, value in asdict(self).items() if value is not None}


def flag(keyword: str) -> str:
    return "-" * min(len(keyword), 2) + keyword.replace("_", "-")
