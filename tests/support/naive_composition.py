"""The paper's operators (parallel, comm, hide, allow) on two state spaces, rule by rule."""

from mcrl2_cleave.lps.specification import ordered
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.lts.system import Lts


def compose(left, right, allowed):
    """hide({tag}, allow(allowed, hide(syncs, comm(syncleft|syncright -> sync, left || right))))."""
    moves = [_moves(left), _moves(right)]
    states, labels, transitions = {(0, 0): 0}, {(): 0}, []
    pending = [(0, 0)]
    while pending:
        state = pending.pop()
        options = [[(None, state[k]), *moves[k].get(state[k], [])] for k in (0, 1)]
        for (first, s), (second, t) in ((x, y) for x in options[0] for y in options[1]):
            if first is None and second is None:
                continue
            actions = _communicate([*(first or ()), *(second or ())])
            names = tuple(sorted(action.label.name for action in actions))
            if not names or names in allowed:
                label = ordered(action for action in actions if action.label.name != "tag")
                if (s, t) not in states:
                    states[s, t] = len(states)
                    pending.append((s, t))
                transitions.append(
                    (states[state], labels.setdefault(label, len(labels)), states[s, t])
                )
    return StateSpace(Lts(len(states), transitions), tuple(labels))


def _moves(space):
    moves = {}
    for source, label, target in space.lts:
        moves.setdefault(source, []).append((space.labels[label], target))
    return moves


def _communicate(actions):
    syncs = [action for action in actions if action.label.name.startswith("sync")]
    keys = {(action.label.name.partition("_")[2], action.arguments) for action in syncs}
    return [a for a in actions if a not in syncs] if len(syncs) == 2 and len(keys) == 1 else actions
