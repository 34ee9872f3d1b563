"""The vote on the first movement of the *Appassionata*, against the bars whose chords Konz names.

usage: python -m tests.benchmarks.appassionata PROJECT
"""

import sys
from pathlib import Path

from syncplayer.harmony.vocabulary import VOCABULARIES
from syncplayer.harmony.votes import ABSENT, Unit
from syncplayer.music.chord import parse_harte
from syncplayer.project.storage.project_file import open_project

# Konz 2012, chapter 11: first bar, last bar and chord. The last two need her 27 chords.
NAMED = (
    (1, 2, "F:min"),
    (5, 6, "Gb:maj"),
    (17, 19, "F:min"),
    (35, 40, "Ab:maj"),
    (51, 51, "Ab:min"),
    (52, 52, "Fb:maj"),
    (61, 65, "Ab:min"),
    (79, 80, "E:min"),
    (83, 84, "C:min"),
    (87, 88, "Ab:maj"),
    (152, 154, "F:maj"),
    (89, 90, "C:dim7"),
    (123, 129, "C#:dim7"),
)


def main(project):
    study, vocabulary = open_project(project).study, VOCABULARIES[27]
    votes, bars = study.votes(vocabulary, Unit.BAR), {bar.number: bar for bar in study.grid.bars}
    named = [(str(number), text) for first, last, text in NAMED for number in range(first, last + 1)]
    same = 0
    for number, text in named:
        winner = votes.winners()[votes.unit_at((bars[number].start_s + bars[number].end_s) / 2)]
        if winner == vocabulary.index_of(parse_harte(text)):
            same += 1
        else:
            print(f"bar {number}: {'none' if winner == ABSENT else vocabulary.chords[winner]}, not {text}")
    print(f"{same} of {len(named)} bars")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
