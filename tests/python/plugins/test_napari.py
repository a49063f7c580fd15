import npe2
import numpy as np
import pytest
from file_cases import ramp

import ondelet as od
from ondelet._codec import assembly


@pytest.fixture(scope="module", autouse=True)
def _installed():
    manager = npe2.PluginManager.instance()
    manager.discover()
    assert "ondelet" in manager


def layer(*paths):
    ((data, options, kind),) = npe2.read([str(path) for path in paths], stack=len(paths) > 1, plugin_name="ondelet")
    assert kind == "image"
    return data, options


def test_a_large_lossy_image_is_a_lazy_pyramid(tmp_path):
    od.imwrite(tmp_path / "slide.ond", ramp((24, 4100, 3)), quality=50, effort="fast")
    levels, options = layer(tmp_path / "slide.ond")
    assert (options["name"], options["rgb"], options["multiscale"]) == ("slide", True, True)
    assert [level.shape for level in levels] == [(24, 4100, 3), (12, 2050, 3), (6, 1025, 3)]
    for reduce, level in enumerate(levels):
        assert not isinstance(level, np.ndarray)
        np.testing.assert_array_equal(level[2:5, 900:], od.imread(tmp_path / "slide.ond", reduce=reduce)[2:5, 900:])


@pytest.mark.parametrize(
    ("shape", "options", "axes", "rgb"),
    [
        ((5, 3000), {}, (0, 1), False),
        ((6, 7, 3), {"channel_axis": None}, (0, 1, 2), False),
        ((3, 6, 7), {"channel_axis": 0}, (1, 2, 0), True),
        ((6, 7, 2), {}, (2, 0, 1), False),
        ((6, 7, 4), {"color": "cmyk"}, (2, 0, 1), False),
        ((2, 5, 6, 7), {"channel_axis": 1}, (0, 1, 2, 3), False),
    ],
)
def test_rows_and_columns_are_where_napari_shows_them(tmp_path, shape, options, axes, rgb):
    array = ramp(shape, "u2")
    od.imwrite(tmp_path / "a.ond", array, effort="fast", **options)
    data, options = layer(tmp_path / "a.ond")
    assert (options["rgb"], options["multiscale"]) == (rgb, False)
    np.testing.assert_array_equal(np.asarray(data), array.transpose(axes), strict=True)


def test_files_as_a_stack(tmp_path):
    stack, paths = ramp((3, 6, 7), "f4"), [tmp_path / f"{name}.ond" for name in "abc"]
    for path, image in zip(paths, stack, strict=True):
        od.imwrite(path, image)
    np.testing.assert_array_equal(np.asarray(layer(*paths)[0]), stack)
    od.imwrite(paths[1], stack)
    with pytest.raises(ValueError, match="one shape"):
        layer(*paths)


def test_further_arrays_are_hidden_layers(tmp_path):
    arrays = [ramp((6, 7)), ramp((2, 3), "f4")]
    (tmp_path / "a.ond").write_bytes(assembly.join([od.encode(each) for each in arrays]))
    layers = npe2.read([str(tmp_path / "a.ond")], stack=False)
    assert [(options["name"], options["visible"]) for _, options, _ in layers] == [("a", True), ("a, series 1", False)]
    np.testing.assert_array_equal(layers[1][0], arrays[1])


def test_another_format_is_left_to_other_readers(tmp_path):
    (tmp_path / "a.ond").write_bytes(b"\x89PNG")
    with pytest.raises(ValueError, match="ondelet"):
        layer(tmp_path / "a.ond")
