import pytest

from syncplayer.errors import FileError
from syncplayer.formats.bar_times import read_bar_times


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "bars.csv").write_bytes(text.encode(encoding))
    return [(mark.time_s, mark.number) for mark in read_bar_times(tmp_path / "bars.csv")]


@pytest.mark.parametrize(
    "text",
    [
        "time,bar,pass\n1.5,7,1\n63.25,8,1\n",
        "Takte, zweite Fassung\r\n\r\nTakt;Start (s)\r\n7;1,5\r\n8;63,25\r\n;\r\n",
        "start;measure\n1.5;007.000\n30;007.500\n63.25;008.000",
        "1.5\t1.5\t7\n\\\t100\t200\n63.25\t63.25\t8",
        '# tapped\n0:01.5, "7.1"\n0:30, "7.2"\n1:03.25, "8.1"',
        "1,5 7\r63,25 8\r",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_however_it_was_saved(tmp_path, text, encoding):
    assert read(tmp_path, text, encoding) == [(1.5, "7"), (63.25, "8")]


def test_times_alone(tmp_path):
    assert read(tmp_path, "1,5\n63,25\n") == [(1.5, ""), (63.25, "")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1\n3\n2\n", "line 3: .* not later"),
        ("1\n2\nsoon\n", "line 3: “soon” is not a time"),
        ("hello", "no line"),
    ],
)
def test_faults_name_their_line(tmp_path, text, message):
    with pytest.raises(FileError, match=message):
        read(tmp_path, text)
