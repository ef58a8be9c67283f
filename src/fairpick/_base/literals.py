"""The words that keywords take and fields hold, for type checkers. Tests hold each to its table."""

from typing import Literal, TypeAlias

ExportedObjective: TypeAlias = Literal["minmax", "percentile", "value", "capacity", "maximin"]
AskedObjective: TypeAlias = Literal[
    "minmax", "leximax", "percentile", "value", "capacity", "norm", "nash", "maximin", "leximin"
]
ObjectiveName: TypeAlias = Literal[AskedObjective, "minimize", "maximize", "lottery"]
GeneralMethod: TypeAlias = Literal["auto", "search", "mip"]
MethodName: TypeAlias = Literal[GeneralMethod, "degree2", "laminar", "independent", "pipage", "lll"]
Status: TypeAlias = Literal["optimal", "feasible"]
StoppedBy: TypeAlias = Literal["proof", "gap", "time", "work", "interrupt", "finished"]
Library: TypeAlias = Literal["polars", "pandas"]
Repeats: TypeAlias = Literal["sum", "max", "last"]
ValueRows: TypeAlias = Literal["sum", "once"]
InputFormat: TypeAlias = Literal["sets"]
DecimalMark: TypeAlias = Literal[".", ","]
Kind: TypeAlias = Literal[
    "gap", "matching", "hardness", "cover", "random", "bounded", "degree2", "laminar"
]
