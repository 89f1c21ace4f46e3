"""Smalti against other libraries and against a copy."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..cases import Case
from ..contenders import Contender, Job, agreement, ours, require_same
from ..frames import FULL_HD, LARGE, frame
from ..limits import CORES, plain_copy
from ..machine import instruction_sets
from ..options import Options
from ..peers import PEERS, opencv
from ..tables import Cell, Table, Verdict, at_least, at_most
from ..timing import Spread, Times, race

#: These do so little arithmetic that on a large image memory should be their only limit.
NEARLY_COPIES = ("fragment", "box-1", "sharpen", "emboss")


@dataclass(frozen=True)
class Result:
    library: str
    call: str
    times: Times
    speed_up: Spread
    agreement: str


@dataclass(frozen=True)
class Match:
    case: Case
    ours: Times
    copy: Times
    results: list[Result]

    @property
    def copies(self) -> Spread:
        return self.ours.over(self.copy)

    @property
    def opencv(self) -> Result | None:
        return next((result for result in self.results if result.library == opencv.NAME), None)

    @property
    def closest_other(self) -> Result | None:
        others = (result for result in self.results if result.library != opencv.NAME)
        return min(others, key=lambda result: result.speed_up.median, default=None)


def _play(job: Job, peers: list[Contender], seconds_each: float) -> Match:
    package = ours(job.case, job.frame, job.threads)
    expected = package.output()
    agreements = [agreement(peer, expected) for peer in peers]
    rivals = list(dict.fromkeys(peer.rival for peer in peers if peer.rival))
    if rivals:
        require_same(job.case, package, *rivals)
    entrants = [package, *peers, *rivals]
    timers = [plain_copy(job.frame, job.threads), *(entrant.time for entrant in entrants)]
    copy, *rest = race(timers, seconds_each)
    times = dict(zip(entrants, rest, strict=True))
    results = [
        Result(peer.library, peer.call, times[peer], times[peer].over(times[peer.rival or package]), words)
        for peer, words in zip(peers, agreements, strict=True)
    ]
    return Match(job.case, times[package], copy, results)


def matches(options: Options, threads: int) -> list[Match]:
    """Every chosen peer at 1920x1080."""
    jobs = (Job(case, frame(FULL_HD), threads) for case in options.cases)
    seconds = options.effort * (0.3 if threads == 1 else 0.2)
    return [_play(job, [peer for name in options.peers for peer in PEERS[name](job)], seconds) for job in jobs]


def one_thread(played: list[Match]) -> Iterator[Table]:
    table = Table(
        "Every peer",
        "RGB8 at 1920x1080 on one thread. A speed-up below 1 is a loss.",
        ["Case", "Library", "Call", "ms", "Smalti's speed-up", "Output against Smalti's"],
        keys=3,
    )
    limit = Table("Against a copy", "The same runs.", ["Case", "Copy, ms", "Smalti's time in copies"])
    for match in played:
        case = match.case
        table.rows.append([case.label, "**Smalti**", "", f"**{match.ours.ms}**", "", ""])
        for result in sorted(match.results, key=lambda result: result.speed_up.median):
            verdict = at_least(result.speed_up, case.goals.get(result.library, 1))
            table.rows.append([case.label, result.library, result.call, result.times.ms, verdict, result.agreement])
        limit.rows.append(
            [case.label, match.copy.ms, at_most(match.copies, 3) if case.name == "light" else match.copies]
        )
    yield from (table, limit)


def _ahead_or_at_the_limit(match: Match) -> Cell:
    if not match.opencv:
        return ""
    ratio = match.opencv.speed_up
    if opencv.NAME not in match.case.goals:
        return ratio
    return Verdict(str(ratio), "≥ 2 or ≤ 1.2 copies", ratio.median >= 2 or match.copies.median <= 1.2)


def cores(options: Options) -> Iterator[Table]:
    table = Table(
        "All cores",
        f"RGB8 at 1920x1080, everyone on {CORES} threads. Pillow and `image` have only one, and are left out.",
        ["Case", "ms", "In copies", "Speed-up over OpenCV", "Closest other", "Speed-up over it"],
    )
    for match in matches(options, CORES):
        other = match.closest_other
        closest: list[Cell] = [other.library, at_least(other.speed_up, 1)] if other else ["", ""]
        table.rows.append([match.case.label, match.ours.ms, match.copies, _ahead_or_at_the_limit(match), *closest])
    yield table


def large(options: Options) -> Iterator[Table]:
    for threads in sorted({1, CORES}):
        table = Table(
            f"24 megapixels on {'one thread' if threads == 1 else 'all cores'}",
            "RGB8 at 6000x4000. OpenCV and the copy have as many threads as Smalti.",
            ["Case", "ms", "In copies", "Speed-up over OpenCV", "OpenCV's output"],
        )
        for case in options.cases:
            job = Job(case, frame(LARGE), threads)
            match = _play(job, [opencv.standard(job)] if opencv.NAME in case.goals else [], 0.3 * options.effort)
            copies = at_most(match.copies, 1.5) if case.name in NEARLY_COPIES else match.copies
            words = match.opencv.agreement if match.opencv else ""
            table.rows.append([case.label, match.ours.ms, copies, _ahead_or_at_the_limit(match), words])
        yield table


def isa(options: Options) -> Iterator[Table]:
    names = instruction_sets()
    table = Table(
        "Instruction sets",
        "RGB8 at 1920x1080 on one thread. Smalti is held to one instruction set, while OpenCV uses all that it can.",
        ["Case", *(column for name in names for column in (f"`{name}`, ms", f"`{name}` over OpenCV"))],
    )
    for case in options.cases:
        job = Job(case, frame(FULL_HD), 1)
        levels = [ours(case, job.frame, 1, name) for name in names]
        require_same(case, *levels)
        peers = [opencv.standard(job)] if opencv.NAME in case.goals else []
        times = race([entrant.time for entrant in levels + peers], 0.15 * options.effort)
        row: list[Cell] = [case.label]
        for name, level in zip(names, times, strict=False):
            ratio = times[-1].over(level)
            row += [level.ms, "" if not peers else at_least(ratio, 1) if name == "avx2" else ratio]
        table.rows.append(row)
    yield table


def u16(options: Options) -> Iterator[Table]:
    table = Table(
        "16-bit samples",
        "RGB16 at 1920x1080 on one thread.",
        ["Case", "ms", "OpenCV, ms", "Speed-up", "OpenCV's output"],
    )
    for case in (case for case in options.cases if case.is_blur):
        job = Job(case, frame(FULL_HD, "rgb16"), 1)
        match = _play(job, [opencv.standard(job)], 0.2 * options.effort)
        [peer] = match.results
        table.rows.append([case.label, match.ours.ms, peer.times.ms, at_least(peer.speed_up, 1), peer.agreement])
    yield table
