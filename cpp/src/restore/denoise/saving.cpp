// A model as bytes, in this machine's own layout, for pickling.

#include <cstring>

#include "container/bytes.hpp"
#include "container/checksum.hpp"
#include "restore/denoise/statistics.hpp"

namespace ondelet::restore {
namespace {

/// Changes whenever the layout or the meaning of a model does.
constexpr std::uint64_t kLayout = 2;

template <class T>
void put(container::ByteWriter& writer, const T* items, std::size_t count) {
  writer.append({reinterpret_cast<const std::uint8_t*>(items), static_cast<Index>(count * sizeof(T))});
}

template <class T>
void get(container::ByteReader& reader, T* items, std::size_t count) {
  const ByteView bytes = reader.take(static_cast<Index>(count * sizeof(T)));
  if (count > 0) std::memcpy(items, bytes.data, bytes.size);
}

std::vector<BandModel> get_bands(container::ByteReader& reader, const Frame& frame) {
  std::vector<BandModel> bands;
  for (const Level& level : frame) {
    for (int b = 1; b < level.bands(); ++b) {
      get(reader, &bands.emplace_back(), 1);
      check_bitstream(bands.back().mixture.size == static_cast<int>(level.neighbours.size()) + level.has_parent,
                      "a band of the noise model has the wrong size");
    }
  }
  return bands;
}

}  // namespace

Bytes save_statistics(const Statistics& statistics) {
  container::ByteWriter writer;
  writer.varint(kLayout);
  put(writer, &statistics.settings, 1);
  writer.varint(statistics.photon_noise ? 1 : 0);
  if (statistics.photon_noise) put(writer, &*statistics.photon_noise, 1);
  const FilterBank& bank = statistics.wavelet.filters();
  writer.varint(bank.dec_lo.size());
  for (const auto* taps : {&bank.dec_lo, &bank.dec_hi, &bank.rec_lo, &bank.rec_hi})
    put(writer, taps->data(), taps->size());
  for (const std::vector<PlaneStatistics>& run : statistics.runs) {
    writer.varint(run.size());
    for (const PlaneStatistics& plane : run) {
      put(writer, &plane.component, 1);
      put(writer, &plane.directional.grey_level, 1);
      for (const std::vector<BandModel>& bands : plane.directional.bands) put(writer, bands.data(), bands.size());
      put(writer, plane.autocorrelation.data(), plane.autocorrelation.size());
    }
  }
  Bytes bytes = writer.finish();
  container::seal(bytes, 0);
  return bytes;
}

Statistics load_statistics(ByteView bytes) {
  check_bitstream(container::is_sealed(bytes), "the noise model's checksum is wrong");
  container::ByteReader reader(bytes);
  if (reader.varint() != kLayout) throw DecodeError("the noise model was made by another release");
  Statistics statistics;
  get(reader, &statistics.settings, 1);
  const Statistics::Settings& settings = statistics.settings;
  check_bitstream(settings.channels >= 0 && settings.channels / kMaxMixed < bytes.size && settings.group_passes >= 0 &&
                      settings.group_passes <= kGroupPasses,
                  "the noise model's settings are out of range");
  check_bitstream(settings.slices >= 1 && settings.slices <= kMaxMixed, "the noise model's slices are out of range");
  if (reader.varint() != 0) get(reader, &statistics.photon_noise.emplace(), 1);
  FilterBank bank;
  const Index length = reader.bounded(2, kMaxDenoisingTaps, "the noise model's wavelet has the wrong length");
  for (auto* taps : {&bank.dec_lo, &bank.dec_hi, &bank.rec_lo, &bank.rec_hi}) {
    taps->resize(length);
    get(reader, taps->data(), taps->size());
  }
  statistics.wavelet = Wavelet::from_filters(bank);
  const DirectionalEstimator estimator = statistics.estimator();
  statistics.runs.resize(ceil_div(settings.channels, kMaxMixed));
  for (std::vector<PlaneStatistics>& run : statistics.runs) {
    run.resize(reader.bounded(0, kMaxMixed, "the noise model has too many planes"));
    for (PlaneStatistics& plane : run) {
      get(reader, &plane.component, 1);
      get(reader, &plane.directional.grey_level, 1);
      for (const Frame& frame : estimator.frames()) plane.directional.bands.push_back(get_bands(reader, frame));
      if (!settings.white && settings.group_passes > 0) plane.autocorrelation.resize(kLags * kLags);
      get(reader, plane.autocorrelation.data(), plane.autocorrelation.size());
    }
  }
  return statistics;
}

}  // namespace ondelet::restore
