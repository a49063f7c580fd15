"""Files with uncompressed samples come back byte for byte, and tell the truth after lossy coding."""

import errno
import gzip
import io
import os
import struct

import mrcfile
import nibabel
import numpy as np
import pydicom
import pytest
import tifffile
from astropy.io import fits
from fault_cases import full_disk
from file_cases import ramp, round_trip, run, stored_beside
from PIL import Image
from pydicom import uid

import ondelet as od

SECRET = "Doe^Jane"
VOLUME = ramp((5, 12, 20), "i2", 2000) - 300


def write_dicom(path, samples=VOLUME, syntax=uid.ExplicitVRLittleEndian, photometric="MONOCHROME2", bits=None, **more):
    dataset = pydicom.Dataset()
    dataset.PatientName, dataset.ImageType = SECRET, ["ORIGINAL", "PRIMARY"]
    dataset.SOPClassUID, dataset.SOPInstanceUID = uid.SecondaryCaptureImageStorage, "1.2.3"
    dataset.set_pixel_data(samples, photometric, bits or 8 * samples.itemsize, generate_instance_uid=False)
    dataset.update(more)
    if syntax.is_compressed:
        dataset.compress(syntax, generate_instance_uid=False)
    dataset.file_meta.TransferSyntaxUID = syntax
    dataset.save_as(path, enforce_file_format=True)


def write_fits(path):
    main = fits.PrimaryHDU(VOLUME, fits.Header([("OBSERVER", SECRET)]))
    fits.HDUList([main]).writeto(path, checksum=True)


def write_nifti(path, samples=VOLUME, kind=nibabel.Nifti1Image, order="<"):
    image = kind(samples.T, np.diag([2, 3, 4, 1]), kind.header_class(endianness=order), dtype=samples.dtype)
    image.header.extensions.append(nibabel.nifti1.Nifti1Extension("comment", SECRET.encode()))
    image.to_filename(path)


def write_mrc(path, samples=VOLUME):
    with mrcfile.new(path, samples, compression="gzip" if path.suffix == ".gz" else None) as file:
        file.add_label(SECRET)


def write_tiff(path):
    tifffile.imwrite(path, VOLUME, description=SECRET)
    path.write_bytes(path.read_bytes() + SECRET.encode())


SOURCES = {
    ".dcm": (write_dicom, lambda path: pydicom.dcmread(path).pixel_array),
    ".fits": (write_fits, fits.getdata),
    ".nii": (write_nifti, lambda path: np.asarray(nibabel.load(path).dataobj).T),
    ".nii.gz": (write_nifti, lambda path: np.asarray(nibabel.load(path).dataobj).T),
    ".mrc": (write_mrc, mrcfile.read),
    ".map.gz": (write_mrc, mrcfile.read),
    ".tif": (write_tiff, tifffile.imread),
}


@pytest.fixture(params=SOURCES)
def source(request, tmp_path):
    path = tmp_path / f"in{request.param}"
    SOURCES[request.param][0](path)
    return path


def suffix(path):
    return "".join(path.suffixes)


def unpacked(path):
    return gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()


def assert_restored(source, *arrays):
    assert unpacked(round_trip(source, suffix(source))) == unpacked(source)
    for number, array in enumerate(arrays):
        found = od.imread(stored_beside(source), series=number)
        np.testing.assert_array_equal(found, array.astype(array.dtype.newbyteorder("=")), strict=True)


def test_the_whole_is_restored_by_default_and_a_part_is_a_tiff(source, tmp_path, capsys):
    assert run("compress", source) == 0
    np.testing.assert_array_equal(od.imread(tmp_path / "in.ond"), VOLUME)
    assert run("decompress", tmp_path / "in.ond", "-o", f"{tmp_path}/whole/") == 0
    (copy,) = (tmp_path / "whole").iterdir()
    assert (copy.name, unpacked(copy)) == (source.name.replace(".map", ".mrc"), unpacked(source))
    assert not capsys.readouterr().err
    assert run("decompress", tmp_path / "in.ond", "-o", f"{tmp_path}/part/", "--index", 3) == 0
    np.testing.assert_array_equal(tifffile.imread(tmp_path / "part/in.tif"), VOLUME[3])
    assert "dropped" in capsys.readouterr().err


def test_the_numbered_files_of_a_scan_keep_their_numbers(tmp_path):
    (tmp_path / "scan").mkdir()
    for number, image in enumerate(VOLUME[:2]):
        write_dicom(tmp_path / f"scan/1.2.{number}", image)
    assert run("compress", tmp_path / "scan", "-o", tmp_path / "stored") == 0
    assert run("decompress", tmp_path / "stored", "-o", tmp_path / "back") == 0
    for number in range(2):
        assert (tmp_path / f"back/1.2.{number}.dcm").read_bytes() == (tmp_path / f"scan/1.2.{number}").read_bytes()
    assert run("decompress", tmp_path / "stored/1.2.0.ond", "-o", tmp_path / "1.2.0") == 0
    assert (tmp_path / "1.2.0").read_bytes() == (tmp_path / "scan/1.2.0").read_bytes()


def test_damage_to_the_frame_is_found_and_leaves_the_samples(tmp_path):
    write_dicom(tmp_path / "in.dcm", PatientComments=np.random.default_rng(0).bytes(5000).hex())
    assert run("compress", tmp_path / "in.dcm") == 0
    data = bytearray((tmp_path / "in.ond").read_bytes())
    data[2000] ^= 1
    (tmp_path / "in.ond").write_bytes(data)
    assert run("verify", tmp_path / "in.ond") == 1
    assert run("decompress", tmp_path / "in.ond", "-o", tmp_path / "copy.dcm") == 1
    assert run("decompress", tmp_path / "in.ond", "--partial") == 1
    assert not (tmp_path / "copy.dcm").exists()
    np.testing.assert_array_equal(tifffile.imread(tmp_path / "in.tif"), VOLUME)


def test_the_frame_takes_lossy_samples(source):
    copy = round_trip(source, suffix(source), "--max-error", 20)
    samples = SOURCES[suffix(source)][1](copy)
    np.testing.assert_array_equal(samples, od.imread(stored_beside(source)))
    assert 0 < np.abs(samples - VOLUME).max() <= 20
    assert SECRET.encode() in unpacked(copy)


def test_strip_keeps_none_of_the_other_bytes(source, tmp_path):
    copy = round_trip(source, ".tif", "--strip")
    assert SECRET.encode() not in copy.read_bytes()
    np.testing.assert_array_equal(tifffile.imread(copy), VOLUME)
    assert stored_beside(source).stat().st_size < len(od.encode(VOLUME)) + 80
    assert run("decompress", stored_beside(source), "-o", tmp_path / "again.dcm") == 1


def test_a_source_cut_short_is_refused(source, capsys):
    data = source.read_bytes()
    source.write_bytes(data[: 3500 if source.suffix == ".fits" else len(data) * 2 // 3])
    assert run("compress", source) == 1
    assert capsys.readouterr().err.count("\n") == 1


def test_the_frame_outlasts_a_second_compression(source, tmp_path):
    assert run("compress", source, "--max-error", 20) == 0
    assert run("compress", tmp_path / "in.ond", "-o", tmp_path / "again.ond", "--effort", "fast") == 0
    for name in ("in", "again"):
        assert run("decompress", tmp_path / f"{name}.ond", "-o", tmp_path / f"{name}-copy{suffix(source)}") == 0
    assert unpacked(tmp_path / f"in-copy{suffix(source)}") == unpacked(tmp_path / f"again-copy{suffix(source)}")


@pytest.mark.parametrize("seed", range(24))
def test_any_uncompressed_tiff_is_restored(tmp_path, seed):
    rng = np.random.default_rng(seed)
    dtype, planar = rng.choice(["?", "u1", "i2", "u4", "f2", "f8"]), rng.choice([None, "contig", "separate"])
    shape = [*rng.integers(1, 4, rng.integers(3)), *rng.integers(2, 40, 2)]
    if planar and dtype != "?":
        shape.insert(len(shape) if planar == "contig" else -2, 3)
    options = {"photometric": "minisblack", "planarconfig": None if dtype == "?" else planar}
    options |= {"byteorder": rng.choice(["<", ">"]), "bigtiff": bool(rng.integers(2))}
    options |= {"tile": (16, 32)} if rng.integers(2) else {"rowsperstrip": int(rng.integers(1, 9))}
    image = rng.integers(0, 2 if dtype == "?" else 200, shape).astype(dtype)
    tifffile.imwrite(tmp_path / "in.tif", image, **options)
    assert_restored(tmp_path / "in.tif", image)


def test_padding_and_mirrored_bits_are_restored(tmp_path):
    source, image = tmp_path / "in.tif", ramp((20, 21)) > 99
    tifffile.imwrite(source, image, tile=(16, 16), photometric="minisblack", extratags=[(265, "H", 1, 2, True)])
    with tifffile.TiffFile(source) as tiff:
        data, page = bytearray(source.read_bytes()), tiff.pages.first
        struct.pack_into("<H", data, page.tags[265].offset, 266)
        data[page.dataoffsets[0] :] = np.random.default_rng(0).bytes(len(data) - page.dataoffsets[0])
    source.write_bytes(data)
    assert_restored(source, tifffile.imread(source))


def test_tiles_of_a_volume_are_restored(tmp_path):
    tifffile.imwrite(tmp_path / "in.tif", VOLUME, tile=(2, 16, 16), volumetric=True)
    assert_restored(tmp_path / "in.tif", VOLUME)


def test_a_metamorph_stack_is_restored(tmp_path, capsys):
    planes = np.tile(np.uint32([1, 1, 2458850, 0, 2458850, 0]), 5)
    tags = [(33628, "I", 2, (66, 7), True), (33629, "2I", 15, planes.tolist(), True)]
    source = tmp_path / "in.stk"
    tifffile.imwrite(source, VOLUME[0], extratags=tags, metadata=None)
    data = source.read_bytes().replace(struct.pack("<HHI", 33629, 5, 15), struct.pack("<HHI", 33629, 5, 5))
    source.write_bytes(
        data.replace(struct.pack("<HHI", 33628, 4, 2), struct.pack("<HHI", 33628, 4, 1)) + VOLUME[1:].tobytes()
    )
    assert_restored(source, VOLUME)
    assert "dropped" not in capsys.readouterr().err
    round_trip(source, ".npy")
    assert "UIC1tag" in capsys.readouterr().err


def test_a_long_tag_is_stored_once(tmp_path):
    profile = np.random.default_rng(0).bytes(50000)
    tifffile.imwrite(tmp_path / "in.tif", VOLUME, iccprofile=profile)
    assert_restored(tmp_path / "in.tif")
    assert (tmp_path / "stored.ond").stat().st_size < 55000


@pytest.mark.parametrize(
    ("samples", "options"),
    [
        (VOLUME[0], {"syntax": uid.ImplicitVRLittleEndian, "bits": 12}),
        (ramp((7, 9, 3)), {"photometric": "RGB"}),
        (ramp((2, 7, 9), "u2"), {"DataSetTrailingPadding": b"tail"}),
    ],
)
def test_kinds_of_dicom(tmp_path, samples, options):
    write_dicom(tmp_path / "in.dcm", samples, **options)
    assert_restored(tmp_path / "in.dcm", samples)


def test_unused_bits_of_dicom_are_kept_out_of_the_samples(tmp_path):
    overlay = np.random.default_rng(0).integers(0, 16, VOLUME.shape, np.uint16) << 12
    write_dicom(tmp_path / "in.dcm", bits=12, PixelData=(VOLUME.view("u2") & 4095 | overlay).tobytes())
    assert_restored(tmp_path / "in.dcm", VOLUME)


def test_a_dicom_segmentation(tmp_path):
    mask = ramp((3, 7, 9)) > 128
    packed = {"BitsAllocated": 1, "BitsStored": 1, "HighBit": 0, "PixelData": pydicom.pixels.pack_bits(mask)}
    write_dicom(tmp_path / "in.dcm", mask.view("u1"), **packed)
    assert_restored(tmp_path / "in.dcm", mask)


def test_dicom_with_shared_chroma(tmp_path):
    pairs = {"PixelData": (ramp((6, 4, 4), top=100) + 80).tobytes(), "PhotometricInterpretation": "YBR_FULL_422"}
    write_dicom(tmp_path / "in.dcm", ramp((6, 8, 3)), photometric="YBR_FULL", **pairs)
    assert_restored(tmp_path / "in.dcm", pydicom.pixels.pixel_array(tmp_path / "in.dcm", raw=True))
    shown = np.asarray(Image.open(round_trip(tmp_path / "in.dcm", ".png")), int)
    assert np.abs(shown - pydicom.pixels.pixel_array(tmp_path / "in.dcm")).max() <= 1


def test_monochrome1_is_shown_inverted(tmp_path):
    write_dicom(tmp_path / "in.dcm", ramp((7, 9)), photometric="MONOCHROME1")
    assert_restored(tmp_path / "in.dcm", ramp((7, 9)))
    for target in (".png", ".tif"):
        np.testing.assert_array_equal(Image.open(round_trip(tmp_path / "in.dcm", target)), ~ramp((7, 9)))


@pytest.mark.parametrize("syntax", [uid.RLELossless, uid.DeflatedExplicitVRLittleEndian])
def test_compressed_dicom_comes_back_uncompressed(tmp_path, syntax, capsys):
    write_dicom(tmp_path / "in.dcm", syntax=syntax)
    copy = pydicom.dcmread(round_trip(tmp_path / "in.dcm"))
    np.testing.assert_array_equal(copy.pixel_array, VOLUME)
    assert (copy.PatientName, copy.SOPInstanceUID, copy.file_meta.TransferSyntaxUID.is_compressed) == (
        SECRET,
        "1.2.3",
        False,
    )
    assert "uncompressed" in capsys.readouterr().err


@pytest.mark.parametrize(
    "flags",
    [
        "--max-error 20",
        "--psnr 50",
        "--size 1000",
        "--rmse 9",
        "--max-error 20 --allow-drift",
        "--relative-error 5%",
        "--max-sigmas 1 --photon-noise 1,0,30",
    ],
)
def test_lossy_dicom_declares_it(tmp_path, flags):
    write_dicom(tmp_path / "in.dcm")
    copy = pydicom.dcmread(round_trip(tmp_path / "in.dcm", None, *flags.split()))
    assert (copy.LossyImageCompression, list(copy.ImageType)) == ("01", ["DERIVED", "PRIMARY"])
    assert copy.file_meta.MediaStorageSOPInstanceUID == copy.SOPInstanceUID != "1.2.3"


def test_lossy_fits_and_mrc_keep_no_stale_figures(tmp_path, capsys):
    write_fits(tmp_path / "in.fits")
    header = fits.getheader(round_trip(tmp_path / "in.fits", None, "--max-error", 20))
    assert not {"CHECKSUM", "DATASUM"} & set(header)
    assert "CHECKSUM" in capsys.readouterr().err
    write_mrc(tmp_path / "in.mrc", VOLUME.astype("f4"))
    assert mrcfile.validate(round_trip(tmp_path / "in.mrc", None, "--max-error", 200), io.StringIO())


def test_every_image_of_a_fits_file_is_an_array(tmp_path, capsys):
    arrays = [ramp((6, 9), dtype) for dtype in ("u2", "i1", "u4", "f4", "u1")] + [np.uint64([0, 2**64 - 1])]
    table = fits.BinTableHDU.from_columns([fits.Column("flux", "E", array=[1, 2])])
    fits.HDUList([fits.PrimaryHDU(), table, *map(fits.ImageHDU, arrays)]).writeto(tmp_path / "in.fits")
    assert_restored(tmp_path / "in.fits", *arrays)
    round_trip(tmp_path / "in.fits", ".tif")
    assert "tables" in capsys.readouterr().err


def test_scaled_fits_keeps_its_stored_values_and_blanks(tmp_path, capsys):
    unit = fits.PrimaryHDU(VOLUME)
    unit.header.update(BSCALE=2.5, BZERO=7, BLANK=int(VOLUME[2, 3, 4]))
    unit.writeto(tmp_path / "in.fits")
    assert_restored(tmp_path / "in.fits", VOLUME)
    copy = round_trip(tmp_path / "in.fits", None, "--max-error", 9)
    np.testing.assert_array_equal(np.isnan(fits.getdata(copy)), VOLUME[2, 3, 4] == VOLUME)
    assert "multiplies by 2.5" in capsys.readouterr().err


@pytest.mark.parametrize("samples", [VOLUME, ramp((9, 11), "u2")], ids=["signed", "unsigned"])
def test_compressed_fits_comes_back_uncompressed(tmp_path, samples):
    fits.HDUList([fits.PrimaryHDU(), fits.CompImageHDU(samples, name="SCI")]).writeto(tmp_path / "in.fits")
    np.testing.assert_array_equal(fits.getdata(round_trip(tmp_path / "in.fits"), "SCI"), samples)
    np.testing.assert_array_equal(od.imread(tmp_path / "stored.ond"), samples)


@pytest.mark.parametrize("kind", [nibabel.Nifti1Image, nibabel.Nifti2Image])
@pytest.mark.parametrize("order", "<>")
def test_kinds_of_nifti(tmp_path, kind, order):
    samples = ramp((2, 4, 5, 3), "f4")
    write_nifti(tmp_path / "in.nii", samples, kind, order)
    assert_restored(tmp_path / "in.nii", samples)
    write_nifti(tmp_path / "in.nii", (samples + 2j).astype("c8"), kind, order)
    assert_restored(tmp_path / "in.nii", np.stack([samples, np.full_like(samples, 2)], axis=-1))


@pytest.mark.parametrize("dtype", ["i1", "u2", ">i2", "f2", ">f4"])
def test_kinds_of_mrc(tmp_path, dtype):
    samples = ramp((3, 5, 4), dtype)
    with mrcfile.new(tmp_path / "in.mrc", samples) as file:
        file.set_extended_header(np.arange(10, dtype="u1"))
    assert_restored(tmp_path / "in.mrc", samples)


def patched(path, changes):
    data = bytearray(path.read_bytes())
    for place, numbers in changes.items():
        struct.pack_into(f"<{len(numbers)}i", data, place, *numbers)
    path.write_bytes(data)


@pytest.mark.parametrize("width", [8, 0x0AFF], ids=["as DICOM", "as JPEG XL"])
def test_mrc_whose_width_looks_like_a_signature(tmp_path, width):
    write_mrc(tmp_path / "in.mrc", samples := ramp((2, 8, width), "i2"))
    assert_restored(tmp_path / "in.mrc", samples)


BYTES = ramp((3, 5, 12))


@pytest.mark.parametrize(
    ("changes", "samples"),
    [
        ({0: [24], 12: [101]}, np.stack([BYTES % 16, BYTES // 16], axis=-1).reshape(3, 5, 24)),
        ({0: [3], 12: [3]}, BYTES.view("<i2").reshape(3, 5, 3, 2)),
        ({0: [4], 12: [16]}, BYTES.reshape(3, 5, 4, 3)),
        ({152: [1146047817, 0]}, BYTES),
        ({152: [1146047817, 1]}, BYTES.view("i1")),
        ({208: [0, 0]}, BYTES.view("i1")),
        ({36: [0], 88: [401]}, BYTES.view("i1")),
    ],
    ids=["4 bits", "complex", "RGB", "IMOD unsigned", "IMOD signed", "old", "no depth"],
)
def test_dialects_of_mrc(tmp_path, changes, samples):
    write_mrc(tmp_path / "in.mrc", BYTES.view("i1"))
    patched(tmp_path / "in.mrc", changes)
    assert_restored(tmp_path / "in.mrc", samples)


def test_nifti_with_a_slope_and_no_intercept(tmp_path):
    write_nifti(tmp_path / "in.nii")
    patched(tmp_path / "in.nii", {112: np.float32([2, np.nan]).view("i4")})
    assert_restored(tmp_path / "in.nii", VOLUME)
    assert od.info(tmp_path / "stored.ond").metadata["samples:scale"] == "2.0 0.0"


@pytest.mark.parametrize(("missing", "status"), [(2880 + 400, 1), (2800, 1), (100, 0)])
def test_fits_may_lack_its_last_padding_and_nothing_else(tmp_path, missing, status):
    source = tmp_path / "in.fits"
    table = fits.BinTableHDU.from_columns([fits.Column("time", "D", array=np.arange(100.0))])
    fits.HDUList([fits.PrimaryHDU(VOLUME), table]).writeto(source)
    source.write_bytes(source.read_bytes()[:-missing])
    assert run("compress", source) == status


@pytest.mark.parametrize("options", [{}, {"tile": (16, 16), "byteorder": ">"}, {"rowsperstrip": 5}])
@pytest.mark.parametrize("dtype", ["f4", "f8", "i2"])
def test_complex_tiff_is_two_channels(tmp_path, dtype, options, capsys):
    source, parts = tmp_path / "in.tif", (ramp((12, 20, 2), "i2", 2000) - 300).astype(dtype)
    if dtype == "i2":  # As radar images have them. tifffile writes only floats.
        order = options.get("byteorder", "<")
        tifffile.imwrite(source, parts.astype(f"{order}i2").view(f"{order}i4")[..., 0], **options)
        with tifffile.TiffFile(source, mode="r+") as tiff:
            tiff.pages[0].tags["SampleFormat"].overwrite(tifffile.SAMPLEFORMAT.COMPLEXINT)
    else:
        tifffile.imwrite(source, parts[..., 0] + 1j * parts[..., 1], metadata=None, **options)
    assert round_trip(source).read_bytes() == source.read_bytes()
    np.testing.assert_array_equal(od.imread(stored_beside(source)), parts, strict=True)
    assert not capsys.readouterr().err
    np.testing.assert_array_equal(tifffile.imread(round_trip(source, ".tif", "--strip")), parts)
    assert "two channels" in capsys.readouterr().err


def test_dicom_without_its_preamble(tmp_path):
    source = tmp_path / "in.dcm"
    write_dicom(source)
    source.write_bytes(source.read_bytes()[132:])
    assert_restored(source, VOLUME)


@pytest.mark.parametrize(("syntax", "bound"), [(uid.RLELossless, 0), (uid.ExplicitVRLittleEndian, 1)])
def test_dicom_that_names_no_types_is_written_anew(tmp_path, syntax, bound):
    source = tmp_path / "in.dcm"
    write_dicom(source, syntax=syntax)
    dataset, file = pydicom.dcmread(source), pydicom.filebase.DicomBytesIO()
    file.is_little_endian, file.is_implicit_VR = True, True
    pydicom.filewriter.write_dataset(file, dataset)
    source.write_bytes(source.read_bytes()[: 144 + dataset.file_meta.FileMetaInformationGroupLength] + file.getvalue())
    copy = pydicom.dcmread(round_trip(source, None, "--max-error", bound))
    assert copy.PatientName == SECRET
    np.testing.assert_allclose(copy.pixel_array, VOLUME, rtol=0, atol=bound)


def test_a_full_disk_names_the_restored_file(source, capsys):
    copy = round_trip(source, suffix(source))
    copy.unlink()
    with full_disk(300):
        status = run("decompress", stored_beside(source), "-o", copy)
    assert (status, copy.exists()) == (1, False)
    assert f"{copy}: {os.strerror(errno.EFBIG)}" in capsys.readouterr().err
