import pyarrow as pa
from hypothesis import given
from hypothesis import strategies as st

from sparkcg.support.arrow import positions_in

# Long ones differ only in the middle, which their marks do not see.
TEXT = st.text("abé", max_size=3).flatmap(lambda x: st.sampled_from([x, f"12345678{x}12345678"]))


@given(st.lists(TEXT, min_size=1, unique=True), st.lists(st.none() | TEXT, min_size=1))
def test_texts_are_found_where_they_stand(known, texts):
    found = positions_in(
        *(pa.array(["cut", *each], pa.large_string())[1:] for each in (known, texts))
    )
    assert found.tolist() == [known.index(text) if text in known else -1 for text in texts]
