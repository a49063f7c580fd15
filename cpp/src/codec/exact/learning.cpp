#include "codec/exact/learning.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "codec/exact/sources.hpp"
#include "codec/exact/stripes.hpp"

namespace ondelet::codec::exact {
namespace {

using predictor::kFarthestBin;
using predictor::kRows;
using predictor::kRowsAbove;
using predictor::kTotalBits;

/// Planes after these share the last one's network.
constexpr std::size_t kOwnNetworks = 4;
constexpr float kMinForgetting = 0x1p-8F;

class LearningModel final : public PlanesModel {
 public:
  LearningModel(const PlanesFormat& format, int config, LaneCoders& lanes, kernels::CpuLevel level,
                LearnerSource learners)
      : format_(format),
        lanes_(lanes),
        config_(config),
        source_(std::move(learners)),
        kernels_(kernels::at_level<predictor::Kernels>(level).configs[config]),
        layout_(format.rows, format.cols),
        regressions_(format.maxima.size()) {
    const std::size_t count = format.maxima.size() * std::min<Index>(format.images, 2);
    stripes_.reserve(count);
    while (stripes_.size() < count) stripes_.emplace_back(layout_, kernels::at_level<predictor::Kernels>(level));
  }

  void code(SymbolIo io, Planes& planes, const Planes& before, const Holes& holes,
            const TaskContext& context) override {
    // The image before brings new taps, and keeps them from then on.
    if (images_done_++ < 2) std::fill(regressions_.begin(), regressions_.end(), predictor::Regression{});
    const std::size_t count = planes.size();
    for (std::size_t i = 0; i < count; ++i) {
      const std::uint32_t maximum = format_.maxima[i];
      planes[i][0] = std::min<std::uint64_t>(io.bits(planes[i][0], bit_width(maximum)), maximum);
    }
    for (Index stripe = 0; stripe < layout_.count(); ++stripe) {
      for (std::size_t i = 0; i < count; ++i) {
        context.checkpoint();
        if (!before.empty()) {
          stripes_[count + i].open(stripe, before[i][0]);
          stripes_[count + i].read(before[i]);
          stripes_[count + i].complete();
        }
        stripes_[i].open(stripe, planes[i][0]);
        if (io.encoding()) stripes_[i].read(planes[i]);
        const std::uint32_t* const mask = holes.empty() ? nullptr : holes[i];
        code_stripe(io.encoding(), i, !before.empty(), mask);
        stripes_[i].close();
        if (!io.encoding() || mask != nullptr) stripes_[i].write(planes[i]);
      }
    }
  }

 private:
  /// A plane's own stripe, and those that it is predicted from.
  std::vector<const SkewedStripe*> stripes_for(std::size_t plane, bool has_before) const {
    const std::size_t count = format_.maxima.size();
    std::vector<const SkewedStripe*> stripes = {&stripes_[plane]};
    if (plane > 0) stripes.push_back(&stripes_[plane - 1]);
    if (has_before) stripes.push_back(&stripes_[count + plane]);
    // A change between images shows in the plane before, too.
    if (has_before && plane > 0) stripes.push_back(&stripes_[count + plane - 1]);
    if (!has_before && plane > 1) stripes.push_back(&stripes_[plane - 2]);
    return stripes;
  }

  void code_stripe(bool encoding, std::size_t plane, bool has_before, const std::uint32_t* holes) {
    const std::vector<const SkewedStripe*> stripes = stripes_for(plane, has_before);
    std::shared_ptr<Learner>& learner = learners_[{std::min(plane, kOwnNetworks - 1), has_before}];
    if (!learner) learner = source_(config_, std::min(static_cast<int>(stripes.size()), kRoles) - 1);
    state_.stripe = stripes_[plane].stripe();
    state_.sources = sources_of(predictor::kModelConfigs[config_], stripes);
    state_.maximum = format_.maxima[plane];
    state_.regression = &regressions_[plane];
    state_.network = &learner->network;

    const Schedule& schedule = learner->schedule;
    for (int t = 0; t < stripes_[plane].steps(); ++t) {
      const bool learns = ++learner->steps % schedule.gradient_period == 0;
      kernels_.predict(state_, t);
      if (holes != nullptr) {
        for_each_pixel(
            [&](int lane) { state_.present.lane[lane] = holes[stripes_[plane].position(lane, t)] == 0 ? -1 : 0; });
      }
      if (!encoding) decode_column(t);
      if (encoding || learns) kernels_.measure(state_, t);
      if (encoding) encode_column(t);
      kernels_.update(state_, t);
      if (learns) learn(*learner);
    }
  }

  void learn(Learner& learner) {
    const Schedule& schedule = learner.schedule;
    kernels_.backpropagate(state_);
    if (learner.steps % (schedule.gradient_period * schedule.descent_period) != 0) return;
    const auto descents = static_cast<float>(++learner.descents);
    const float rate = schedule.late_rate + schedule.early_rate / (1 + descents / schedule.half_life);
    kernels_.descend(learner.network, rate, std::max(1 / descents, kMinForgetting));
  }

  template <class Visit>
  void for_each_pixel(Visit visit) const {
    for (int lane = 0; lane < kRows; ++lane) {
      if (state_.present.lane[lane] != 0) visit(lane);
    }
  }

  bool is_escape(int lane) const { return std::abs(state_.bins.lane[lane]) == kFarthestBin; }

  void encode_column(int t) {
    const std::uint32_t* const values = state_.stripe.columns[t].value + kRowsAbove;
    for_each_pixel([&](int lane) {
      entropy::RangeEncoder& encoder = lanes_.encoders[lane];
      const int start = state_.starts.lane[lane];
      ONDELET_ASSERT(start < state_.ends.lane[lane]);
      encoder.encode_interval(start, state_.ends.lane[lane] - start, kTotalBits);
      if (is_escape(lane)) {
        encoder.encode_bits(values[lane], bit_width(state_.maximum));
      } else if (const int shift = state_.mixture.shift.lane[lane]; shift > 0) {
        encoder.encode_bits(values[lane] - state_.mixture.origin.lane[lane], shift);
      }
    });
  }

  void decode_column(int t) {
    entropy::RangeDecoder* const decoders = lanes_.decoders.data();
    for_each_pixel([&](int lane) { state_.points.lane[lane] = decoders[lane].peek_interval(kTotalBits); });
    kernels_.locate(state_, t);
    std::uint32_t* const values = state_.stripe.columns[t].value + kRowsAbove;
    for_each_pixel([&](int lane) {
      entropy::RangeDecoder& decoder = decoders[lane];
      const int start = state_.starts.lane[lane];
      decoder.consume_interval(start, state_.ends.lane[lane] - start, kTotalBits);
      if (is_escape(lane)) {
        values[lane] = std::min<std::uint32_t>(decoder.decode_bits(bit_width(state_.maximum)), state_.maximum);
      } else if (const int shift = state_.mixture.shift.lane[lane]; shift > 0) {
        values[lane] = std::min<std::uint32_t>(values[lane] + decoder.decode_bits(shift), state_.maximum);
      }
    });
  }

  predictor::PredictorState state_{};
  PlanesFormat format_;
  LaneCoders& lanes_;
  int config_;
  LearnerSource source_;
  const predictor::ModelKernels& kernels_;
  StripeLayout layout_;
  std::vector<predictor::Regression> regressions_;
  /// One for each plane, and then one for each plane of the image before.
  std::vector<SkewedStripe> stripes_;
  /// By plane, and by whether there is an image before.
  std::map<std::pair<std::size_t, bool>, std::shared_ptr<Learner>> learners_;
  Index images_done_ = 0;
};

}  // namespace

std::unique_ptr<PlanesModel> learning_model(const PlanesFormat& format, int config, LaneCoders& lanes,
                                            kernels::CpuLevel level, const LearnerSource& learners) {
  return std::make_unique<LearningModel>(format, config, lanes, level, learners);
}

Index learning_model_memory(Index rows, Index cols, Index planes, Index images) {
  const Index stripes = planes * SkewedStripe::memory(StripeLayout(rows, cols).width());
  const Index learners = std::min<Index>(planes, kOwnNetworks) * Index{sizeof(Learner)};
  return std::min<Index>(images, 2) * (stripes + learners) + planes * Index{sizeof(predictor::Regression)} +
         Index{sizeof(LearningModel)};
}

}  // namespace ondelet::codec::exact
