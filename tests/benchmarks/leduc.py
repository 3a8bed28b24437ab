"""Leduc poker (Southey and others, 2005) in sequence form, with two cards of each rank.

Each player antes 1 and gets a card. A round of betting comes before a public card, and another
after it. A pair with the public card wins, and otherwise the higher card.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import scipy.sparse as sp
from problems import SequenceGame

BETS = (2, 4)  # in each round
MOST_RAISES = 2  # in a round
Pair = tuple[int, int]


class Player:
    """Numbers the sequences of actions, and keeps the equations that tie them together."""

    def __init__(self) -> None:
        self.first_sequences: dict[tuple[object, ...], int] = {}
        self.entries = [(1.0, 0, 0)]  # the empty sequence has the weight 1
        self.count = 1

    def choices(self, knowledge: tuple[object, ...], parent: int, count: int) -> range:
        if knowledge not in self.first_sequences:
            self.first_sequences[knowledge] = self.count
            row = len(self.first_sequences)
            self.entries.append((-1.0, row, parent))
            self.entries += [(1.0, row, self.count + k) for k in range(count)]
            self.count += count
        first = self.first_sequences[knowledge]
        return range(first, first + count)


def as_matrix(entries: list[tuple[float, int, int]], shape: Pair | None = None) -> Any:
    values, rows, columns = zip(*entries, strict=True)
    matrix = sp.csc_matrix((values, (rows, columns)), shape=shape)
    matrix.eliminate_zeros()
    matrix.sort_indices()
    return matrix


class Leduc:
    def __init__(self, ranks: int) -> None:
        self.players = (Player(), Player())
        self.losses: dict[Pair, float] = defaultdict(float)  # of the first player
        cards = 2 * ranks
        for self.deal in itertools.product(range(ranks), repeat=3):
            first, second, public = self.deal
            ways = 2 * (2 - (second == first)) * (2 - (public == first) - (public == second))
            self.chance = ways / (cards * (cards - 1) * (cards - 2))
            if ways > 0:
                self.play(("",), (0, 0), (1, 1))

    def play(self, rounds: tuple[str, ...], sequences: Pair, stakes: Pair) -> None:
        """A round is spelt with c to check or call, r to raise and f to fold."""
        bets = rounds[-1]
        turn = len(bets) % 2
        if bets.endswith("f"):
            self.losses[sequences] += self.chance * (stakes[0] if turn == 1 else -stakes[1])
        elif len(bets) < 2 or bets.endswith("r"):
            self.act(turn, rounds, sequences, stakes)
        elif len(rounds) == 1:
            self.play((*rounds, ""), sequences, stakes)
        else:
            first, second = ((card == self.deal[2], card) for card in self.deal[:2])
            self.losses[sequences] += (
                self.chance * stakes[0] * ((first < second) - (first > second))
            )

    def act(self, turn: int, rounds: tuple[str, ...], sequences: Pair, stakes: Pair) -> None:
        bets = rounds[-1]
        actions = "c" + "r" * (bets.count("r") < MOST_RAISES) + "f" * bets.endswith("r")
        knowledge = (self.deal[turn], self.deal[2] if len(rounds) > 1 else None, rounds)
        choices = self.players[turn].choices(knowledge, sequences[turn], len(actions))
        paid = {"c": max(stakes), "r": max(stakes) + BETS[len(rounds) - 1], "f": stakes[turn]}

        def with_own(pair: Pair, own: int) -> Pair:
            return (own, pair[1]) if turn == 0 else (pair[0], own)

        for action, choice in zip(actions, choices, strict=True):
            later = (*rounds[:-1], bets + action)
            self.play(later, with_own(sequences, choice), with_own(stakes, paid[action]))

    def game(self) -> SequenceGame:
        first, second = self.players
        losses = [(loss, j, i) for (i, j), loss in self.losses.items()]
        shape = (second.count, first.count)
        return SequenceGame(
            as_matrix(losses, shape), as_matrix(first.entries), as_matrix(second.entries)
        )


def games(_: Path) -> Iterator[tuple[str, SequenceGame]]:
    """The usual game has three ranks, and its first player loses 0.0856 a hand."""
    for ranks in (3, 13):
        yield f"Leduc, {ranks} ranks", Leduc(ranks).game()
