"""Small files that use every shape of the binary formats, and ways to damage them."""

from io import BytesIO

from mcrl2_cleave.formats.lts import write_lts
from mcrl2_cleave.formats.text.reader import read_specification
from mcrl2_cleave.lps.sorts import NAT
from mcrl2_cleave.lps.specification import Action, ActionLabel, DataSpecification
from mcrl2_cleave.lps.terms import Number
from mcrl2_cleave.lts.space import StateSpace
from mcrl2_cleave.lts.system import Lts

EVERY_SHAPE = """
sort Token; Queue = List(Item); Item = struct empty?is_empty | item(weight: Int, Bool);
cons token: Token;
map  heavy: Item -> Bool; table: Nat -> Real;
var  w: Int; b: Bool;
eqn  b -> heavy(item(w, b)) = w > 18446744073709551617;
     heavy(empty) = false;
act  put: Item # Set(Nat); tick;
glob spare: Token;
proc P(q: Queue, f: Nat -> Nat, t: Token, bag: FBag(Pos)) =
    sum n: Nat. (n < 2 && (forall i: Item. exists c: Bool. c == heavy(i))) ->
      put(item(-3, true), { k: Nat | k > n }) | tick . P(q = q <| empty, f = f[n -> 1], t = spare)
  + (m > 0 whr m = #q end) -> tau . P(q = tail(q))
  + sum c: Bool. c -> delta;
init P([], lambda x: Nat. x, token, {1: 2});
"""

SEND, TICK = ActionLabel("send", (NAT,)), ActionLabel("tick")
SPACE = StateSpace(
    Lts(4, [(0, 1, 1), (0, 2, 2), (1, 0, 3), (2, 0, 3), (3, 3, 0), (3, 3, 3)]),
    (
        (),
        (Action(SEND, (Number(0, NAT),)),),
        (Action(SEND, (Number(1 << 70, NAT),)), Action(TICK)),
        (Action(TICK),),
    ),
)
SPACE_LABELS = ("tau", "send(0)", f"send({1 << 70})|tick", "tick")


def every_shape():
    return read_specification(EVERY_SHAPE, "shapes.mcrl2")


def lts_bytes(space=SPACE):
    stream = BytesIO()
    write_lts(stream, space, DataSpecification(), (SEND, TICK))
    return stream.getvalue()


def steps(lts, labels):
    """The transitions, however their labels are numbered."""
    return {(source, labels[label], target) for source, label, target in lts}


def mutated(data, random):
    damaged = bytearray(data)
    for _ in range(random.choice([1, 1, 1, 2, 5])):
        at, length = random.randrange(len(damaged)), random.choice([1, 2, 9])
        match random.randrange(6):
            case 0:
                damaged[at : at + length] = random.randbytes(length)
            case 1:
                damaged[at:at] = random.choice([b"\0", b"\xff", b"9", b"\n"]) * length
            case 2:
                damaged[at + 1 : at + 1 + length] = b""
            case _:
                damaged[at] ^= 1 << random.randrange(8)
    return bytes(damaged)


class Pipe(BytesIO):
    """Cannot seek, and reads a few bytes at a time."""

    def read(self, size=-1):
        return super().read(size if size < 0 else min(size, 7))

    def seek(self, *arguments):
        raise OSError("a pipe cannot seek")

    tell = seek
