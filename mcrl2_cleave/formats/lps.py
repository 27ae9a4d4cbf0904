"""Binary .lps files."""

from __future__ import annotations

from io import BytesIO

from mcrl2_cleave.formats.term_decoder import (
    LPS_MARKER,
    NO_TIME,
    Assignment,
    Distribution,
    Initialiser,
    TermDecoder,
)
from mcrl2_cleave.formats.term_encoder import TermEncoder
from mcrl2_cleave.formats.wellformed import find_fault
from mcrl2_cleave.lps.operators import call
from mcrl2_cleave.lps.sorts import INT, POS, REAL
from mcrl2_cleave.lps.specification import (
    ActionLabel,
    DeadlockSummand,
    LinearProcess,
    Summand,
)
from mcrl2_cleave.lps.terms import Number, Term, Variable

_CERTAIN = call("@cReal", REAL, Number(1, INT), Number(1, POS))


def read_lps(data: bytes, source: str) -> LinearProcess:
    """The process with its declarations as stored; `source` names the file in errors."""
    decoder = TermDecoder(BytesIO(data), source, LPS_MARKER)
    reader = decoder.reader
    process = LinearProcess(
        data=decoder.data_specification(),
        action_labels=decoder.listed(ActionLabel),
        global_variables=decoder.counted(Variable),
        parameters=decoder.listed(Variable),
        summands=tuple([_read_summand(decoder) for _ in range(reader.integer())]),
        deadlocks=tuple([_read_deadlock(decoder) for _ in range(reader.integer())]),
        initial=decoder.one(Initialiser).values,
    )
    reader.finish()
    if fault := find_fault(process, decoder.misfits):
        raise reader.corrupt(fault)
    return process


def _read_summand(decoder: TermDecoder) -> Summand:
    decoder.one(Distribution)
    variables, condition = decoder.listed(Variable), decoder.one(Term)
    actions = decoder.multi_action()
    decoder.no_time()
    updates = tuple([(parameter, value) for parameter, value in decoder.listed(Assignment)])
    return Summand(variables, condition, actions, updates)


def _read_deadlock(decoder: TermDecoder) -> DeadlockSummand:
    summand = DeadlockSummand(decoder.listed(Variable), decoder.one(Term))
    decoder.no_time()
    return summand


def write_lps(process: LinearProcess) -> bytes:
    """The file's contents. The format has no tables: apply `lps.tables.expand_tables` first."""
    if any(summand.table is not None for summand in process.summands):
        raise ValueError("an .lps file cannot hold a table; expand the tables first")
    stream = BytesIO()
    encoder = TermEncoder(stream, LPS_MARKER)
    writer, put = encoder.writer, encoder.writer.put
    encoder.put_data_specification(process.data)
    put(encoder.action_labels(process.action_labels))
    encoder.put_counted([encoder.term(variable) for variable in process.global_variables])
    put(encoder.terms(process.parameters))
    certain = writer.term("Distribution", encoder.terms(()), encoder.term(_CERTAIN))
    no_time = encoder.term(NO_TIME)
    writer.put_integer(len(process.summands))
    for summand in process.summands:
        put(certain)
        put(encoder.terms(summand.variables))
        put(encoder.term(summand.condition))
        put(encoder.actions(summand.actions))
        put(no_time)
        put(encoder.assignments(summand.updates))
    writer.put_integer(len(process.deadlocks))
    for deadlock in process.deadlocks:
        put(encoder.terms(deadlock.variables))
        put(encoder.term(deadlock.condition))
        put(no_time)
    put(writer.term("LinearProcessInit", encoder.terms(process.initial), certain))
    writer.finish()
    return stream.getvalue()
