"""The action by which an unfolded process says that it cannot follow the original."""

from mcrl2_cleave.lps.specification import Action, ActionLabel

MISSHAPEN = Action(ActionLabel("@misshapen"))
"""The only action of a self-loop that stands for a step to a value of another shape."""
