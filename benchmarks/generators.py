"""The models of examples/ at any scale.

    python benchmarks/generators.py FOLDER                  # the benchmark's sizes
    python benchmarks/generators.py FOLDER scheduler:20 connect_four:5x4
    python benchmarks/generators.py examples --examples     # renew examples/

Each model is written as .mcrl2 and, by `mcrl22lps -n` if it is not linear, as .lps.
"""

from __future__ import annotations

import argparse
import shutil
import subprocess
from collections.abc import Callable, Iterable
from pathlib import Path
from textwrap import fill

from mcrl2_cleave.formats.lps import write_lps
from mcrl2_cleave.formats.text.reader import read_specification
from mcrl2_cleave.formats.text.syntax import NotLinearError

_WIDTH = 100


def _wrapped(text: str, first: str) -> str:
    """Lines that continue under the start of the text. `~` is a space that stays on its line."""
    lines = fill(text, _WIDTH, initial_indent=first, subsequent_indent=" " * (len(first) + 2))
    return lines.replace("~", " ")


def _enumerated(sort: str, stem: str, size: int) -> str:
    values = " |~".join(f"{stem}{i}" for i in range(1, size + 1))
    return _wrapped(f"{sort} = struct {values};", "sort ")


def _linear(name: str, parameters: dict[str, tuple[str, str]], summands: Iterable[str]) -> str:
    """The `proc` and `init` sections, from the sort and initial value of each parameter."""
    declarations = ", ".join(f"{p}:~{sort}" for p, (sort, _) in parameters.items())
    initial = ", ".join(value for _, value in parameters.values())
    body = "\n".join(_wrapped(s, "     + " if i else " " * 7) for i, s in enumerate(summands))
    header = _wrapped(f"{name}({declarations}) =", "proc ")
    return f"{header}\n{body};\n\n{_wrapped(f'{name}({initial});', 'init ')}\n"


def chatroom(users: int) -> str:
    everyone = range(1, users + 1)
    parameters = {f"online{i}": ("Bool", "false") for i in everyone}
    summands = []
    for i in everyone:
        unread = {j: f"unread{i}_{j}" for j in everyone if j != i}
        parameters |= dict.fromkeys([*unread.values(), f"bell{i}"], ("Bool", "false"))
        cleared = ", ".join(f"{flag}~=~false" for flag in [*unread.values(), f"bell{i}"])
        summands += [
            f"!online{i} -> join(user{i}) . Room(online{i}~=~true)",
            f"online{i} -> leave(user{i}) . Room(online{i}~=~false, bell{i}~=~false)",
            f"online{i} -> read(user{i}) . Room({cleared})",
        ]
        for j, flag in unread.items():
            both, say = f"online{j} && online{i}", f"say(user{j},~user{i})"
            summands += [
                f"({both} && !{flag}) -> {say} .~Room({flag}~=~true,~bell{i}~=~false)",
                f"({both} && {flag}) -> {say} . Room(bell{i}~=~true)",
            ]
    return f"""\
% A chat room for {users} users, who join, leave, and message each other while they are online.
% The server also keeps books: unreadI_J says that user I has unread messages from user J, and
% bellI that the latest message to I came on top of unread ones from the same sender. No action
% shows those flags, so they multiply the states while only who is online can be observed.

{_enumerated("User", "user", users)}

act  join, leave, read: User;
     say: User # User;

{_linear("Room", parameters, summands)}"""


def connect_four(columns: int, rows: int) -> str:
    column = f"[{', '.join(['empty'] * rows)}]"
    board = ",\n           ".join([column] * columns)
    return f"""\
% Connect Four on a board of {columns} columns and {rows} rows. The game stops at four in a line.
% Columns count from the left and rows from the bottom, both from 1.

sort Disc = struct empty | red | yellow;
     Column = List(Disc);
     Board = List(Column);

map  other: Disc -> Disc;
     on_board: Int # Int -> Bool;
     cell: Board # Int # Int -> Disc;
     place: Board # Pos # Pos # Disc -> Board;
     place: Column # Pos # Disc -> Column;
     in_line: Board # Int # Int # Int # Int # Disc -> Bool;
     connects: Board # Pos # Pos # Disc -> Bool;
var  b: Board;
     column: Column;
     d, old: Disc;
     c, r: Pos;
     x, y, dx, dy: Int;
eqn  other(red) = yellow;
     other(yellow) = red;

     on_board(x, y) = 1 <= x && x <= {columns} && 1 <= y && y <= {rows};
     cell(b, x, y) = if(on_board(x, y), b . Int2Nat(x - 1) . Int2Nat(y - 1), empty);

     place(column |> b, c, r, d) =
       if(c == 1, place(column, r, d) |> b, column |> place(b, Int2Pos(c - 1), r, d));
     place(old |> column, r, d) =
       if(r == 1, d |> column, old |> place(column, Int2Pos(r - 1), d));

     % Whether a disc at (x, y) would be the nth of four in the direction (dx, dy).
     in_line(b, x, y, dx, dy, d) = exists n: Pos. n <= 4
       && on_board(x + (1 - n) * dx, y + (1 - n) * dy)
       && on_board(x + (4 - n) * dx, y + (4 - n) * dy)
       && (forall k: Pos. k <= 4 && k != n => cell(b, x + (k - n) * dx, y + (k - n) * dy) == d);
     connects(b, c, r, d) = in_line(b, c, r, 1, 0, d) || in_line(b, c, r, 0, 1, d)
                         || in_line(b, c, r, 1, 1, d) || in_line(b, c, r, 1, -1, d);

act  drop: Disc # Pos;
     wins: Disc;

proc Game(board: Board, player: Disc, won: Bool) =
       won -> wins(other(player)) . Game()
     + sum c, r: Pos. (!won && c <= {columns} && r <= {rows} && cell(board, c, r) == empty
         && (r == 1 || cell(board, c, r - 1) != empty)) -> drop(player, c) .
         Game(place(board, c, r, player), other(player), connects(board, c, r, player));

init Game([{board}], red, false);
"""


def abp(values: int) -> str:
    return f"""\
% The alternating bit protocol, carrying {values} different values. The sender repeats a frame
% until it is acknowledged with the frame's own bit. Both channels may garble what they carry,
% which the other end notices. Only accept and deliver are visible.

{_enumerated("Value", "v", values)}
     Frame = struct frame(Value, Bool) | garbled_frame;
     Reply = struct reply(Bool) | garbled_reply;

act  accept, deliver: Value;
     put_frame, take_frame, frame_in, give_frame, get_frame, frame_out: Frame;
     put_reply, take_reply, reply_in, give_reply, get_reply, reply_out: Reply;

proc Sender(bit: Bool) = sum v: Value. accept(v) . Repeat(v, bit);
     Repeat(v: Value, bit: Bool) =
       put_frame(frame(v, bit)) .
       ( get_reply(reply(bit)) . Sender(!bit)
       + (get_reply(reply(!bit)) + get_reply(garbled_reply)) . Repeat(v, bit) );

     Receiver(bit: Bool) =
         sum v: Value. get_frame(frame(v, bit)) . deliver(v) .
           put_reply(reply(bit)) . Receiver(!bit)
       + sum v: Value. get_frame(frame(v, !bit)) . put_reply(reply(!bit)) . Receiver(bit)
       + get_frame(garbled_frame) . put_reply(reply(!bit)) . Receiver(bit);

     Forward = sum f: Frame. take_frame(f) .
       (tau . give_frame(f) + tau . give_frame(garbled_frame)) . Forward;
     Backward = sum r: Reply. take_reply(r) .
       (tau . give_reply(r) + tau . give_reply(garbled_reply)) . Backward;

init hide({{frame_in, frame_out, reply_in, reply_out}},
     allow({{accept, deliver, frame_in, frame_out, reply_in, reply_out}},
     comm({{put_frame|take_frame -> frame_in, give_frame|get_frame -> frame_out,
           put_reply|take_reply -> reply_in, give_reply|get_reply -> reply_out}},
       Sender(false) || Forward || Backward || Receiver(false))));
"""


def register(values: int) -> str:
    return f"""\
% A handshake register for {values} different values: Simpson's four-slot mechanism. One writer and
% one reader share two pairs of slots. Through four control bits they keep out of each other's
% slot without ever waiting. Only the start and end of each write and read are visible.

{_enumerated("Value", "v", values)}
     Control = struct latest | reading | newest(Bool);

act  start_write, end_read: Value;
     end_write, start_read;
     set, is_set, bit_set, get, is_got, bit_got: Control # Bool;
     store, is_stored, slot_stored, load, is_loaded, slot_loaded: Bool # Bool # Value;

proc Bit(name: Control, bit: Bool) =
         sum b: Bool. is_set(name, b) . Bit(name, b)
       + is_got(name, bit) . Bit(name, bit);

     Slot(pair: Bool, index: Bool, value: Value) =
         sum v: Value. is_stored(pair, index, v) . Slot(pair, index, v)
       + is_loaded(pair, index, value) . Slot(pair, index, value);

     % The writer takes the pair that the reader is not in, and there the older slot.
     Writer = sum v: Value. start_write(v) .
       sum pair: Bool. get(reading, !pair) .
       sum index: Bool. get(newest(pair), !index) .
       store(pair, index, v) . set(newest(pair), index) . set(latest, pair) . end_write . Writer;

     Reader = start_read .
       sum pair: Bool. get(latest, pair) . set(reading, pair) .
       sum index: Bool. get(newest(pair), index) .
       sum v: Value. load(pair, index, v) . end_read(v) . Reader;

init hide({{bit_set, bit_got, slot_stored, slot_loaded}},
     allow({{start_write, end_write, start_read, end_read,
            bit_set, bit_got, slot_stored, slot_loaded}},
     comm({{set|is_set -> bit_set, get|is_got -> bit_got,
           store|is_stored -> slot_stored, load|is_loaded -> slot_loaded}},
       Writer || Reader
       || Bit(latest, false) || Bit(reading, false)
       || Bit(newest(false), false) || Bit(newest(true), false)
       || Slot(false, false, v1) || Slot(false, true, v1)
       || Slot(true, false, v1) || Slot(true, true, v1))));
"""


def scheduler(cyclers: int) -> str:
    ring = " ||~".join(
        f"{'Waiting' if i > 1 else 'Holding'}({i},~{i % cyclers + 1})"
        for i in range(1, cyclers + 1)
    )
    return f"""\
% Milner's scheduler with {cyclers} cyclers. A token goes round a ring, so that the tasks start in
% turn, and no task starts again before it has finished. Only the starts are visible.

act  start, finish, pass, receive, handover: Pos;

proc Waiting(task: Pos, successor: Pos) = receive(task) . Holding(task, successor);
     Holding(task: Pos, successor: Pos) =
       start(task) .
       (finish(task) . pass(successor) + pass(successor) . finish(task)) . Waiting(task, successor);

init hide({{finish, handover}}, allow({{start, finish, handover}},
     comm({{pass|receive -> handover}},
{_wrapped(ring + ")));", " " * 7)}
"""


def replication(backups: int) -> str:
    everyone = range(1, backups + 1)
    broadcast = " | ".join(f"post({i},~value)" for i in everyone)
    answers = " . ".join(f"collect({i})" for i in everyone)
    parts = " || ".join(f"Backup({i}) ||~Link({i},~[]) ||~Receipts({i},~{{:}})" for i in everyone)
    return f"""\
% A primary copies each write to {backups} backups, and commits it once all have stored it.
% At most two writes are under way. Every machine has three threads, which hand work on through
% counters under a mutex. Only accept and commit are visible.

sort Stage = struct first | second | third;
     Receipt = struct stored;

act  accept, commit;
     flush, acquire, grant, locked, release, regain, unlocked, collect: Nat;
     load, give, loaded, store, keep, saved: Nat # Stage # Nat;
     post, enqueue, posted, fetch, dequeue, fetched: Nat # Bool;
     answer, insert, answered, remove, collected: Nat;

proc Mutex(host: Nat) = grant(host) . regain(host) . Mutex();
     Counter(host: Nat, stage: Stage, level: Nat) =
       give(host, stage, level) . Counter()
     + sum new: Nat. (new <= 2) -> keep(host, stage, new) . Counter(level = new);
     Offer(host: Nat, stage: Stage) =
       acquire(host) . sum old: Nat. (old < 2) -> load(host, stage, old) .
       store(host, stage, old + 1) . release(host);
     Claim(host: Nat, stage: Stage) =
       acquire(host) . sum old: Nat. (old <= 2) -> load(host, stage, old) .
       ((old > 0) -> store(host, stage, Int2Nat(old - 1)) . release(host)
                  <> release(host) . Claim());

     Proposer = Claim(0, first) . accept . sum value: Bool.
{_wrapped(f"({broadcast}) . Offer(0,~second) . Proposer;", " " * 7)}
{_wrapped(f"Collector = {answers} . Offer(0,~third) . Collector;", " " * 5)}
     Committer = Claim(0, second) . Claim(0, third) . commit . Offer(0, first) . Committer;
     Primary = Proposer || Collector || Committer || Mutex(0)
       || Counter(0, first, 2) || Counter(0, second, 0) || Counter(0, third, 0);

     Listener(host: Nat) = sum value: Bool. fetch(host, value) . Offer(host, first) . Listener();
     Writer(host: Nat) = Claim(host, first) . flush(host) . Offer(host, second) . Writer();
     Responder(host: Nat) = Claim(host, second) . answer(host) . Responder();
     Backup(host: Nat) = Listener(host) || Writer(host) || Responder(host) || Mutex(host)
       || Counter(host, first, 0) || Counter(host, second, 0);

     Link(host: Nat, queue: List(Bool)) =
       sum value: Bool. enqueue(host, value) . Link(queue = queue <| value)
     + (queue != []) -> dequeue(host, head(queue)) . Link(queue = tail(queue));
     Receipts(host: Nat, bag: Bag(Receipt)) =
       insert(host) . Receipts(bag = bag + {{stored: 1}})
     + (stored in bag) -> remove(host) . Receipts(bag = bag - {{stored: 1}});

init hide({{flush, locked, unlocked, loaded, saved, posted, fetched, answered, collected}},
     allow({{accept, commit, flush, locked, unlocked, loaded, saved, fetched, answered, collected,
{_wrapped(" | ".join(["posted"] * backups) + "},", " " * 12)}
     comm({{acquire|grant -> locked, release|regain -> unlocked, load|give -> loaded,
           store|keep -> saved, post|enqueue -> posted, fetch|dequeue -> fetched,
           answer|insert -> answered, collect|remove -> collected}},
{_wrapped(f"Primary || {parts})));", " " * 7)}
"""


GENERATORS: dict[str, Callable[..., str]] = {
    model.__name__: model
    for model in (abp, chatroom, connect_four, register, replication, scheduler)
}
EXAMPLES = {
    "abp": (2,),
    "chatroom": (4,),
    "connect_four": (4, 3),
    "register": (2,),
    "replication": (3,),
    "scheduler": (6,),
}
_SCALED = (
    "abp:50",
    "chatroom:4",
    "connect_four:4x4",
    "register:3",
    "replication:2",
    "scheduler:14",
)


def write_model(path: Path, text: str, *, always_binary: bool = True) -> None:
    """Write the text, and beside it the linear process."""
    path.write_text(text, encoding="utf-8", newline="\n")
    binary = path.with_suffix(".lps")
    try:
        process = read_specification(text, str(path))
    except NotLinearError:
        if shutil.which("mcrl22lps") is None:
            print(f"{binary} is left out: it needs mcrl22lps, from https://www.mcrl2.org")
        else:
            subprocess.run(["mcrl22lps", "-n", str(path), str(binary)], check=True)
    else:
        if always_binary:
            binary.write_bytes(write_lps(process))


def _scaled(request: str) -> tuple[str, str]:
    """The file name and text for a request such as `connect_four:5x4`."""
    name, _, scale = request.partition(":")
    sizes = [int(size) if size.isdecimal() else 0 for size in scale.split("x")]
    if name not in EXAMPLES or len(sizes) != len(EXAMPLES[name]) or min(sizes) < 2:
        forms = ", ".join(f"{n}:{'x'.join(map(str, s))}" for n, s in EXAMPLES.items())
        raise argparse.ArgumentTypeError(f"give sizes of 2 or more, as in {forms}")
    return f"{name}_{scale}.mcrl2", GENERATORS[name](*sizes)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("models", nargs="*", type=_scaled, metavar="NAME:SIZE")
    parser.add_argument("--examples", action="store_true", help="the names and sizes of examples/")
    options = parser.parse_args()
    models = options.models or map(_scaled, _SCALED)
    if options.examples:
        models = [(f"{name}.mcrl2", GENERATORS[name](*sizes)) for name, sizes in EXAMPLES.items()]
    options.folder.mkdir(parents=True, exist_ok=True)
    for name, text in models:
        write_model(options.folder / name, text, always_binary=not options.examples)


if __name__ == "__main__":
    main()
