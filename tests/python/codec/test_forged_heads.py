"""Files whose checksums hold, but which this release never writes."""

import ond_format
import pytest

import ondelet as od


def empty_file(**changes):
    fields = {"dtype": "u1", "color": "grey", "shape": [0, 3], "channel_axis": None, "layers": [[0, 0, 1, 1]]}
    return ond_format.File(**fields | changes).write()


@pytest.mark.parametrize(("kind", "message"), [(12, "sample type has the code 12"), (0x61, "model has the code 6")])
def test_a_later_release_may_add_types_and_colour_models(kind, message):
    head = bytearray(empty_file()[:-4])
    head[6] = kind
    with pytest.raises(od.DecodeError, match=f"needs a newer Ondelet.*{message}"):
        od.info(ond_format.sealed(head))


def test_verify_reports_a_header_beyond_the_limits():
    assert od.verify(empty_file(shape=[0] * 32)) == []
    assert od.verify(empty_file(shape=[0] * 33)) == ["a file holds at most 32 axes, not 33"]
