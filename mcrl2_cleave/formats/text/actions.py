"""Actions as an .aut file spells them, read by the declarations of a process."""

from __future__ import annotations

from collections.abc import Iterable

from mcrl2_cleave.errors import InputError
from mcrl2_cleave.formats.text.declarations import Declarations, reporting, sections_of
from mcrl2_cleave.formats.text.parser import parse
from mcrl2_cleave.formats.text.syntax import SourceText, SyntaxNode, quoted
from mcrl2_cleave.formats.text.vocabulary import Scope, Vocabulary
from mcrl2_cleave.lps.specification import Action, LinearProcess


def read_actions(
    texts: Iterable[str], source: str, process: LinearProcess, declarer: str
) -> list[Action]:
    """Their arguments are not evaluated. `source` and `declarer` name the two files in errors."""
    nowhere = SourceText(source, "")
    no_sections = sections_of(SyntaxNode("specification", "", 0))
    declared = Declarations(Vocabulary(nowhere, process.data), no_sections, process.action_labels)
    actions = []
    for text in texts:
        try:
            node = parse(SourceText(source, text), "invariant").parts[0]
            name, *arguments = node.parts if node.kind == "call" else [node]
            if name.kind != "name":
                raise nowhere.error(0, "it is not an action")
            with reporting(nowhere):
                actions.append(declared.action(name, arguments, Scope({})))
        except InputError as error:
            # The place in the message would be one in the label, and not in the file.
            cause = str(error).removeprefix(source).partition(": ")[2].partition("\n")[0]
            raise InputError(
                f"{source} has {quoted(text)}, which does not fit {declarer}: {cause}"
            ) from None
    return actions
