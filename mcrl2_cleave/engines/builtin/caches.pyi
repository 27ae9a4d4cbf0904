from typing import Any, final

@final
class Register:
    """Numbers the values of one variable. A search keeps its present value in this slot."""

    values: list[Any]
    def __init__(self, slot: int = 0) -> None: ...
    def number(self, value: Any) -> int: ...
