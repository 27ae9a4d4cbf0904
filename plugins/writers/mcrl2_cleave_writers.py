from mcrl2_cleave import Heuristic, ProcessView, hookimpl


def propose(process: ProcessView) -> list[set[str]]:
    """The finest partition in which no summand writes to two components."""
    groups: list[set[str]] = []
    for summand in process.summands:
        joined = set(summand.writes).union(*(group for group in groups if group & summand.writes))
        groups = [group for group in groups if not group & joined] + [joined]
    return [group for group in groups if group]


@hookimpl
def cleave_heuristics() -> list[Heuristic]:
    return [Heuristic("writers", propose, "keeps together what is written together")]
