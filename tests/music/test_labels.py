from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st

from syncplayer.music.labels import Label, LabelKind, LabelLayer

EDITS = st.lists(
    st.tuples(st.integers(0, 30), st.integers(1, 10), st.sampled_from(["a", "b", None])), max_size=12
)


@given(EDITS)
def test_a_layer_behaves_like_paint_on_cells(edits):
    layer, cells = LabelLayer(LabelKind.FORM), [None] * 40
    for start, length, text in edits:
        layer = (
            layer.overlaid([Label(start, start + length, text)])
            if text
            else layer.cleared(start, start + length)
        )
        cells[start : start + length] = [text] * length
    for each in (layer, layer.merged()):
        assert [label and label.text for label in (each.at(cell + 0.5) for cell in range(40))] == cells
        assert all(earlier.end_s <= later.start_s for earlier, later in pairwise(each))
