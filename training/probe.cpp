// Runs the real lossy coder with a model and a tuning given from Python, and shows what its networks see.

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <random>
#include <string>
#include <vector>

#include "codec/color.hpp"
#include "codec/enc/rate_control.hpp"
#include "codec/lossy/block_coder.hpp"
#include "codec/lossy/decoder.hpp"
#include "codec/lossy/enc/encoder.hpp"
#include "codec/lossy/loop_filter.hpp"
#include "container/index.hpp"

namespace ondelet::codec::lossy {
namespace {

namespace py = pybind11;

using Image = py::array_t<std::uint8_t, py::array::c_style>;
/// Relation, map, down, across, and whether it is a magnitude.
using Taps = std::vector<std::array<int, 5>>;

container::StreamFormat format_of(const Image& image) {
  container::StreamFormat format;
  format.rows = image.shape(0);
  format.cols = image.shape(1);
  format.channels = image.shape(2);
  return format;
}

template <class Byte>
BasicImageView<Byte> view_of(Byte* data, const container::StreamFormat& format) {
  return BasicImageView<Byte>::packed(data, format.type, format.rows, format.cols, format.channels);
}

template <class T>
py::array_t<T> array_of(const std::vector<T>& values) {
  return py::array_t<T>(static_cast<Index>(values.size()), values.data());
}

/// Reads the inputs of a network one sample at a time.
class Inputs {
 public:
  Inputs(TileContext& context, const Taps& taps, int plane) : taps_(taps) {
    Network network;
    for (const auto& tap : taps) network.taps.push_back({tap[0], tap[1], tap[2], tap[3]});
    places_ = context.locate(network, plane);
  }

  void append(Index place, std::vector<std::uint8_t>& out) const {
    std::uint8_t* inputs = &*out.insert(out.end(), taps_.size(), 0);
    for (std::size_t i = 0; i < taps_.size(); ++i) {
      const int value = places_[i][place];  // NOLINT(bugprone-signed-char-misuse)
      inputs[i] = taps_[i][4] != 0 ? 2 * std::abs(value) : value + 128;
    }
  }

 private:
  const Taps& taps_;
  std::vector<const std::int8_t*> places_;
};

class Collector : public TileObserver {
 public:
  Collector(const Image& image, const CodingParams& params, std::vector<Taps> band_taps, Taps loop_filter_taps,
            double share, int seed)
      : band_taps_(std::move(band_taps)),
        loop_filter_taps_(std::move(loop_filter_taps)),
        share_(share),
        random_(seed),
        trellis_(kTrellises[params.model->trellis]) {
    const container::StreamFormat format = format_of(image);
    PlaneReader reader(format, view_of(image.data(), format), params.space, params.rotation);
    const RowSource source = [&](Index y, float* const* planes) { reader.read(y, planes); };
    originals_.push_back(analyze(params.layout.plane(0), params.planes, [&] { return RowSource(source); }, {}));
    while (static_cast<int>(originals_.size()) < params.layout.levels())
      originals_.push_back(analyze_lows(originals_.back(), {}));
  }

  void values(const Diagonal& diagonal, const std::int32_t* values) override {
    for (int entry = 0; entry < diagonal.count * kStrip && !band_taps_.empty(); ++entry) {
      const int x = diagonal.strips[entry / kStrip] + entry % kStrip;
      if (x < diagonal.first || x >= diagonal.end) continue;
      int& state = states_[x];
      if (random_() < share_ * std::mt19937::max()) {
        places_.push_back(diagonal.offset + x);
        outcomes_.insert(outcomes_.end(), {values[entry], state & 1});
      }
      state = state >> 1 ^ (state % 2 * trellis_.feedback) ^ ((std::abs(values[entry]) + 1) / 2 % 2 * trellis_.input);
    }
  }

  void band(TileContext& context, int plane, int detail, const Blocks& coded) override {
    if (band_taps_.empty()) return;
    if (coded.empty()) return;
    const BlockCoder block_coder(context, plane, detail);
    std::vector<int> blocks;
    for_each_block(context.scan(detail), [&](int row, int strip) {
      for (const int feature : block_coder.features(coded, row, strip)) blocks.push_back(feature);
      blocks.push_back(!coded.has(row, strip));
    });

    const Inputs reader(
        context, band_taps_.at((Model::class_of(context.level()) * kMaxPlanes + plane) * kDetails + detail), plane);
    std::vector<std::uint8_t> inputs;
    for (const Index place : places_) reader.append(place, inputs);
    bands.append(py::make_tuple(context.level(), plane, detail,
                                context.params().subband_features(context.level(), plane, detail), array_of(inputs),
                                array_of(outcomes_), array_of(blocks)));
    places_.clear();
    outcomes_.clear();
    states_ = {};
  }

  void tile(TileContext& context, const Rect& area, const PerPlane<Bands>& rebuilt) override {
    const CodingParams& params = context.params();
    if (loop_filter_taps_.empty() || filtered_planes(context) == 0) return;
    const Inputs reader(context, loop_filter_taps_, 0);
    std::vector<std::uint8_t> inputs;
    for (Index y = -1; y <= area.rows; ++y) {
      for (Index x = -1; x <= area.cols; ++x) reader.append(context.scan().at(y, x), inputs);
    }
    const Blocks blocks = filtered_blocks(context);
    std::vector<std::uint8_t> filtered;
    for (int y = 0; y < area.rows; ++y) {
      for (int x = 0; x < area.cols; ++x) filtered.push_back(blocks.has((y + 2 * x) / kBlockDiagonals, x / kStrip));
    }
    tiles.append(py::make_tuple(context.level(), area.rows, area.cols, params.subband_features(context.level(), 0, 0),
                                array_of(inputs), array_of(filtered), array_of(errors(context, area, rebuilt))));
  }

  py::list bands;
  py::list tiles;

 private:
  /// What each band lacks, in steps, indexed [y][x][output of the loop filter].
  std::vector<float> errors(const TileContext& context, const Rect& area, const PerPlane<Bands>& rebuilt) const {
    std::vector<float> lacking(area.rows * area.cols * 4 * kMaxPlanes);
    const PerPlane<Bands> originals = originals_[context.level()].crop(area);
    for (int channel = 0; channel < 4 * context.params().planes; ++channel) {
      const auto [plane, band] = kCorrected[channel];
      const float step = context.params().step(context.level(), plane, band);
      const PlaneView<const float> scales = context.scales(plane);
      const PlaneView<float>& original = originals[plane][band];
      for (Index y = 0; y < original.rows; ++y) {
        for (Index x = 0; x < original.cols; ++x) {
          lacking[(y * area.cols + x) * 4 * kMaxPlanes + channel] =
              (original(y, x) - rebuilt[plane][band](y, x)) / (scales.data != nullptr ? step * scales(y, x) : step);
        }
      }
    }
    return lacking;
  }

  std::vector<Taps> band_taps_;
  Taps loop_filter_taps_;
  double share_;
  std::mt19937 random_;
  Trellis trellis_;
  std::vector<Level> originals_;
  // Of the band being coded.
  std::vector<Index> places_;
  std::vector<std::int32_t> outcomes_;
  std::array<int, kLargestTile> states_{};
};

container::EncodeJob photograph_job(int effort, bool visual) {
  container::EncodeJob job;
  job.effort = static_cast<Effort>(effort);
  job.tune = visual ? Tune::visual : Tune::psnr;
  job.transfer = container::Transfer::srgb;
  return job;
}

class Probe {
 public:
  Probe(const std::string& bytes, int effort, bool visual, bool all_maps)
      : model(read_model({reinterpret_cast<const std::uint8_t*>(bytes.data()), static_cast<Index>(bytes.size())})),
        tuning(tuning_for(photograph_job(effort, visual))) {
    tuning.model = &model;
    // The next model may read maps that this one does not.
    if (!all_maps) return;
    for (auto& planes : model.used_maps) planes.fill(~std::bitset<kMaps>());
  }

  /// The size of the stream, and what it decodes to.
  py::tuple code(const Image& image, double step) const {
    const container::StreamFormat format = format_of(image);
    const container::Pieces pieces = encode_pyramids(analyzed(image), tuning, code_of(step), {});
    Image decoded({format.rows, format.cols, format.channels});
    const auto with_model = [&](const container::DecodeJob& job, const TaskContext& context) {
      decode(job, context, &model);
    };
    decode_pieces(format, pieces, with_model, {0, 0, format.rows, format.cols}, view_of(decoded.mutable_data(), format),
                  {});
    return py::make_tuple(size_of_stream(pieces), decoded);
  }

  /// The size of the stream, a share of each band's samples, and each filtered tile.
  py::tuple watch(const Image& image, double step, std::vector<Taps> band_taps, Taps loop_filter_taps, double share,
                  int seed) const {
    const Pyramids pyramids = analyzed(image);
    Collector collector(image, {pyramids[0]->quantization(), &model}, std::move(band_taps), std::move(loop_filter_taps),
                        share, seed);
    const Index size = size_of_stream(encode_pyramids(pyramids, tuning, code_of(step), {}, &collector));
    return py::make_tuple(size, collector.bands, collector.tiles);
  }

  Model model;
  Tuning tuning;

 private:
  Pyramids analyzed(const Image& image) const {
    const container::StreamFormat format = format_of(image);
    return analyze_image(format, view_of(image.data(), format), tuning.weights, tuning.rotation, {}, tuning.space);
  }

  static Index size_of_stream(const container::Pieces& pieces) {
    const std::vector<Index> sizes = container::sizes_of(pieces);
    return container::index_size(sizes) + container::body_size(sizes);
  }
};

}  // namespace

PYBIND11_MODULE(_probe, module) {
  py::class_<QuantizerTuning>(module, "QuantizerTuning")
      .def_readwrite("lambda_", &QuantizerTuning::lambda)
      .def_readwrite("min_block_gain", &QuantizerTuning::min_block_gain)
      .def_readwrite("searches", &QuantizerTuning::searches)
      .def_readwrite("feedback", &QuantizerTuning::feedback)
      .def_readwrite("floor", &QuantizerTuning::floor)
      .def_readwrite("min_surplus", &QuantizerTuning::min_surplus);
  py::class_<Masking>(module, "Masking")
      .def(py::init<int, std::array<int, kWeightedLevels>, int>())
      .def_readonly("knee", &Masking::knee)
      .def_readonly("strengths", &Masking::strengths)
      .def_readonly("limit", &Masking::limit);
  py::class_<ConeSpace>(module, "ConeSpace")
      .def(py::init<int, std::array<int, 6>, std::array<int, 3>>())
      .def_readonly("bias", &ConeSpace::bias)
      .def_readonly("crosstalk", &ConeSpace::crosstalk)
      .def_readonly("gains", &ConeSpace::gains);
  py::class_<Tuning>(module, "Tuning")
      .def_readwrite("masking", &Tuning::masking)
      .def_property(
          "cones", [](const Tuning& tuning) { return tuning.space.cones; },
          [](Tuning& tuning, const std::optional<ConeSpace>& cones) { tuning.space.cones = cones; })
      .def_readwrite("weights", &Tuning::weights)
      .def_readwrite("rotation", &Tuning::rotation)
      .def_readwrite("quantizer", &Tuning::quantizer);
  py::class_<Model>(module, "Model")
      .def_readwrite("trellis", &Model::trellis)
      .def_readwrite("adapts_logits", &Model::adapts_logits)
      .def_property(
          "filtered_levels", [](const Model& model) { return model.loop_filters.size(); },
          [](Model& model, std::size_t levels) {
            model.loop_filters.resize(std::min(levels, model.loop_filters.size()));
          });
  py::class_<Probe>(module, "Probe")
      .def(py::init<const std::string&, int, bool, bool>(), py::arg("model"), py::arg("effort"), py::arg("visual"),
           py::arg("all_maps") = false)
      .def_readwrite("model", &Probe::model)
      .def_readwrite("tuning", &Probe::tuning)
      .def("code", &Probe::code)
      .def("watch", &Probe::watch);
}

}  // namespace ondelet::codec::lossy
