import numpy as np
import pytest
from skimage import data
from skimage.metrics import peak_signal_noise_ratio

from ondelet._peers import JPEG_2000, PEERS


@pytest.mark.parametrize("peer", PEERS.values(), ids=PEERS)
@pytest.mark.parametrize("grey", [False, True])
def test_a_peer_fills_a_size_without_passing_it(peer, grey):
    if not peer.installed:
        pytest.skip(f"{peer.label} is not installed")
    image = data.astronaut()[60:156, 180:276, 1 if grey else slice(None)]
    file = peer.encode_within(image, 2000)
    assert 1700 < len(file) <= 2000
    assert peak_signal_noise_ratio(image, peer.decode(file, image)) > 28
    assert peer.encode_within(image, 20) is None


def test_peers_take_only_what_they_keep_at_full_depth():
    deep = np.zeros((8, 8), np.uint16)
    assert [name for name, peer in PEERS.items() if peer.takes(deep)] == ["jpeg2000", "jpegxl"]
    assert not JPEG_2000.takes(np.zeros((8, 8, 3), np.uint16))
    assert not JPEG_2000.takes(np.zeros((8, 8, 4), np.uint8))
