"""`fairpick.read`."""

from fairpick._api.calls import ReadCall, public
from fairpick._api.request import Request
from fairpick._model.instance import Instance


def answer(request: Request) -> Instance:
    """Read an instance from a study, a file, a frame, a mapping or a matrix.

    `source` is a path (``"-"`` for standard input), a pandas, Polars or Arrow frame, a NetworkX
    bipartite graph, a mapping from each candidate to its agents, a matrix with a row per agent, or a
    `Study`. Leave it out with `within`. On a cluster it may be a Dask DataFrame, and the workers keep
    the agents for as long as the instance lives.
    """
    return request.instance


read = public("read", ReadCall, answer)
