"""imwrite, imread, and files that others have opened."""

import io
import os
import threading

import numpy as np
import pytest
from codec_support import CountingFile, assert_same_bits, noise, photo

import ondelet as od

IMAGE = photo(20, 30, 3)


def test_a_path_serves_every_call(tmp_path):
    path = tmp_path / "снимок 1.ond"
    od.imwrite(str(path), IMAGE, metadata={"a": "b"})
    assert path.read_bytes() == od.encode(IMAGE, metadata={"a": "b"})
    assert_same_bits(od.imread(path, region=np.s_[2:, :5]), IMAGE[2:, :5])
    assert (od.info(path).metadata, od.verify(str(path))) == ({"a": "b"}, [])


@pytest.mark.parametrize("name", ["a.png", "a.JPEG", "a.tif", "a.npy"])
def test_another_formats_suffix_is_refused(name, tmp_path):
    with pytest.raises(ValueError, match="another format"):
        od.imwrite(tmp_path / name, IMAGE)
    assert not list(tmp_path.iterdir())


def test_a_failed_write_harms_nothing(tmp_path):
    path = tmp_path / "a.ond"
    path.write_bytes(b"before")
    with pytest.raises(ValueError, match="smallest"):
        od.imwrite(path, IMAGE, max_bytes=1)
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], b"before")


def test_a_missing_file_and_bytes_for_a_path_are_told_apart(tmp_path):
    for call in od.imread, od.info, od.verify:
        with pytest.raises(FileNotFoundError):
            call(tmp_path / "missing.ond")
    with pytest.raises(TypeError, match="decode takes bytes"):
        od.imread(od.encode(IMAGE))


def test_a_pipe_is_read_whole():
    source, sink = os.pipe()
    with os.fdopen(sink, "wb") as file:
        file.write(od.encode(IMAGE))
    with os.fdopen(source, "rb") as file:
        assert_same_bits(od.imread(file), IMAGE)


def test_the_files_own_error_comes_through_from_any_thread():
    class Failing(io.BytesIO):
        def read(self, count):
            if self.tell() > 1000:
                raise OSError(f"bad sector, seen by {threading.current_thread().name}")
            return super().read(count)

    with pytest.raises(OSError, match="bad sector"):
        od.imread(Failing(od.encode(noise((40, 30, 30), "u1"))), threads=4, partial=True)


@pytest.mark.parametrize(
    ("target", "part", "share"),
    [
        ({}, {"region": np.s_[:64, :64]}, 0.15),
        ({"quality": 90}, {"region": np.s_[:64, :64]}, 0.35),
        ({"quality": 90}, {"reduce": 4}, 0.05),
    ],
)
def test_a_part_reads_only_its_own_bytes(target, part, share):
    data = od.encode(np.tile(photo(384, 384), (4, 4)), effort="fast", metadata={"xmp": bytes(10**5)}, **target)
    file = CountingFile(data)
    assert_same_bits(od.imread(file, **part), od.decode(data, **part))
    assert file.bytes_read < share * (len(data) - 10**5)


def test_info_and_one_image_of_a_stack_read_little():
    data = od.encode(noise((200, 24, 24), "u1"))
    for read in od.info, lambda file: od.imread(file, index=77):
        file = CountingFile(data)
        read(file)
        assert file.bytes_read < len(data) / 10
