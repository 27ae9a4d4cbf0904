"""The sizes past which a binary or .aut file is refused, all far above those of real models.

Sharing lets a few bytes stand for a huge term, so the size of a file bounds very little.
"""

from mcrl2_cleave.errors import InputError

MAX_NAME_BYTES = 1 << 16
MAX_ARITY = 1 << 16
MAX_SHARED_TERMS = 1 << 31
MAX_LIST_ELEMENTS = 10_000_000
"""Over all uses of lists of variables, actions and the like, beyond 16 for each stored term.

A list of data is an ordinary term and does not count.
"""

MAX_TERM_SIZE = 20_000_000
"""The symbols in one expression when it is written out."""

MAX_BINDER_DEPTH = 150
MAX_VARIABLE_OCCURRENCES = 5_000_000
"""Over the distinct sets of free variables of all subterms."""

MAX_SORT_DEPTH = 100
MAX_SORT_SIZE = 1_000_000
MAX_NUMBER_BITS = 14_000
"""Some 4,200 digits, just within what Python will print."""

MAX_STATES = (1 << 32) - 2
MAX_LINE_BYTES = 1 << 24


def beyond_limit(source: str, what: str, limit: int) -> InputError:
    return InputError(
        f"{source} has more than {limit:,} {what}, which is the limit; "
        "if it is not corrupt, simplify the model"
    )
