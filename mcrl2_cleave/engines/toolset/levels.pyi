from mcrl2_cleave.lts.system import Lts

def count_levels(lts: Lts) -> int:
    """One more than the greatest distance from the initial state."""
