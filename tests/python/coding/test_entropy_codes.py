"""The entropy codes give back what they were given, in about as many bits as its entropy."""

import heapq

import numpy as np
import pytest
from scipy.stats import entropy

import ondelet as od
from ondelet import coding

LARGEST = 2**30 - 1


def encoded(q, contexts=None):
    encoder = coding.ArithmeticEncoder()
    encoder.write(q, contexts)
    return encoder.finish()


def entropy_bytes(q):
    return q.size * entropy(np.unique(q, return_counts=True)[1], base=2) / 8


def arrays():
    rng = np.random.default_rng(0)
    wide = rng.integers(-LARGEST, LARGEST, (40, 50)) >> rng.integers(0, 31, (40, 50))
    small = rng.integers(-3, 4, (3, 5, 7, 2))
    return [wide, wide.T[::-2], np.array([LARGEST, -LARGEST, 0]), small, small > 0, np.array(-7), np.zeros((2, 0), int)]


def test_arrays_of_every_kind_share_one_code():
    calls = [(q, contexts) for q in arrays() for contexts in (None, "neighbours", abs(q.astype(int)) % 2**20)]
    encoder = coding.ArithmeticEncoder()
    for q, contexts in calls:
        encoder.write(q, contexts)
    decoder = coding.ArithmeticDecoder(bytearray(encoder.finish()))
    for q, contexts in calls:
        np.testing.assert_array_equal(decoder.read(q.shape, contexts), q.astype(np.int32), strict=True)


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng, n: rng.laplace(0, 3, n).round(),
        lambda rng, n: rng.normal(200, 2, n).round(),
        lambda rng, n: rng.random(n) < 0.05,
        lambda rng, n: rng.choice([3, 77, 78, 250], n, p=[0.1, 0.2, 0.3, 0.4]),
        lambda rng, n: rng.laplace(0, 300, n).round(),
    ],
)
def test_one_model_comes_near_the_entropy(draw):
    q = draw(np.random.default_rng(0), 100_000).astype(int)
    assert len(encoded(q)) == pytest.approx(entropy_bytes(q), rel=0.015)


def test_contexts_reach_the_conditional_entropy_and_neighbours_find_them():
    scales = np.kron(np.random.default_rng(0).integers(0, 4, (8, 8)), np.ones((32, 32), int))
    q = np.random.default_rng(1).laplace(0, 0.1 * 6.0**scales).round().astype(int)
    ideal = sum(entropy_bytes(q[scales == scale]) for scale in range(4))
    assert len(encoded(q, scales)) == pytest.approx(ideal, rel=0.015)
    assert len(encoded(q, "neighbours")) < 1.1 * ideal < 0.95 * len(encoded(q))


def test_contexts_may_depend_on_the_rows_already_read():
    q = np.random.default_rng(0).integers(0, 5, (20, 30))
    decoder = coding.ArithmeticDecoder(encoded(q, np.vstack([np.zeros(30, int), q[:-1]])))
    row = np.zeros(30, int)
    for expected in q:
        row = decoder.read(30, row)
        np.testing.assert_array_equal(row, expected)


def test_a_refused_array_leaves_the_code_as_it_was():
    encoder = coding.ArithmeticEncoder()
    for q, contexts, named in [
        ([1, 2**30], None, "q holds"),
        ([0.5], None, "q has the type float64"),
        ([1, 2], [0], r"contexts has the shape \(1\)"),
        ([1, 2], [0, -1], "contexts holds -1"),
        ([1], "left", "contexts='left'"),
    ]:
        with pytest.raises(ValueError, match=named):
            encoder.write(q, contexts)
    encoder.write([5, 6])
    assert encoder.finish() == encoded([5, 6])
    with pytest.raises(ValueError, match="finished"):
        encoder.write([1])


def test_an_interrupted_encoder_gives_no_bytes():
    encoder = coding.ArithmeticEncoder()
    with pytest.raises(ZeroDivisionError):
        encoder.write(np.ones(200_000, int), progress=lambda _: 1 / 0)
    with pytest.raises(ValueError, match="interrupted"):
        encoder.finish()


@pytest.mark.parametrize("q", [*arrays(), np.full(9, 4)], ids=lambda q: str(q.shape))
def test_huffman_codes_give_arrays_back(q):
    np.testing.assert_array_equal(coding.huffman_decode(coding.huffman_encode(q), q.shape), q)


def test_a_huffman_code_has_the_least_length():
    q = np.random.default_rng(0).geometric(0.2, 8000)
    weights, bits = sorted(np.unique(q, return_counts=True)[1]), 0
    while len(weights) > 1:
        bits += (merged := heapq.heappop(weights) + heapq.heappop(weights))
        heapq.heappush(weights, merged)
    # Eight more copies have the same table, and take as many bytes as one takes bits.
    assert len(coding.huffman_encode(np.tile(q, 9))) - len(coding.huffman_encode(q)) == bits


def test_any_bytes_decode_or_are_refused():
    rng = np.random.default_rng(0)
    sound = coding.huffman_encode(rng.integers(0, 9, 99))
    with pytest.raises(od.DecodeError):
        coding.huffman_decode(sound[:-1], 99)
    for data in [
        b"",
        b"\xff" * 99,
        *(rng.bytes(size) for size in range(200)),
        *(sound[:n] + b"U" * 50 for n in range(9)),
    ]:
        decoder = coding.ArithmeticDecoder(data)
        for contexts in (None, "neighbours", np.eye(9, 11, dtype=int)):
            assert abs(decoder.read((9, 11), contexts)).max() <= LARGEST
        try:
            assert coding.huffman_decode(data, 99).shape == (99,)
        except od.DecodeError:
            continue


def test_a_shape_may_be_an_array_of_no_axes():
    encoder = coding.ArithmeticEncoder()
    encoder.write([3, -1, 4])
    assert coding.ArithmeticDecoder(encoder.finish()).read(np.array(3)).tolist() == [3, -1, 4]
