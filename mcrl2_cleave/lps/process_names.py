"""What mcrl22lps leaves of a specification's processes in the names of the parameters."""

import re

PROGRAM_COUNTER = re.compile(r"(?:s\d+|bst\d*)_(.+)")
"""The name of a program counter that mcrl22lps added. The group is the name of its process."""
