#pragma once

#include <array>
#include <vector>

#include "base/task_context.hpp"
#include "codec/mixed/mixer.hpp"
#include "codec/mixed/predictor.hpp"

namespace ondelet::codec::mixed {

class PixelModel;

/// The encoder's side of the model, which picks each pixel's colour as it is coded.
class Chooser {
 public:
  virtual ~Chooser() = default;
  /// Whether `count` pixels from (y, x) on are all to have this colour.
  virtual bool keeps(Index y, Index x, Index count, ColorIndex index) = 0;
  /// The rank of the offer that the pixel takes.
  virtual int choose(Index y, Index x, PixelModel& model) = 0;
};

/// The pattern model of a drawing: where all around is flat a pixel goes on with the run, and elsewhere it is offered
/// one colour after another, the likeliest first.
class PixelModel {
 public:
  /// It reads `palette` for as long as it lives.
  PixelModel(Index rows, Index cols, const Palette& palette);
  PixelModel(const PixelModel&) = delete;
  PixelModel& operator=(const PixelModel&) = delete;
  static Index memory_for(Index rows, Index cols);

  /// Rows are coded in order. `chooser` is null when reading.
  void code_row(SymbolIo io, Index y, Chooser* chooser);
  const Canvas& canvas() const { return canvas_; }
  /// Less than the rows so far take to write, since refusing an offer of chance p costs more than p bits.
  std::int64_t least_bits() const { return refused_chances_ >> entropy::kProbabilityBits; }

  /// For the pixel being chosen. Ranks are asked for in order, and none after one that is certain.
  const Offer& offer(int rank);

 private:
  static constexpr int kNeighbours = 12;
  static constexpr int kSources = kMatches + 2;
  static constexpr int kSpan = 16;

  /// Whether a run goes on, with probabilities fine enough for a blank page.
  struct RunModel {
    std::int32_t one = 1 << 29;
    int count = 0;

    bool code(SymbolIo io, bool bit);
  };

  bool looks_flat(Index position, Index x, Index count) const;
  void code_busy_pixel(SymbolIo io, Index y, Index x, bool run_ended, Chooser* chooser);
  void survey(Index position, Index x);
  ColorIndex next_color();
  void set_chance(Offer& offer, int rank) const;

  Index cols_;
  const Palette& palette_;
  std::vector<std::uint8_t> tones_;
  /// The palette again, a channel at a time.
  std::array<std::vector<std::int16_t>, 3> planar_;
  Canvas canvas_;
  Matcher matcher_;
  ColorPredictor predictor_;
  OfferMixer mixer_;
  std::array<Index, kNeighbours> distances_{};
  std::array<RunModel, 6> runs_;
  /// For each colour, the number of the last busy pixel that had it, and of the last that it was offered to.
  std::vector<std::int32_t> used_;
  std::vector<std::int32_t> offered_;
  std::int32_t clock_ = 1 << 20;
  std::int64_t refused_chances_ = 0;
  /// For each column, how far off the prediction was at its last busy pixel.
  std::vector<std::uint8_t> misses_;

  // What is known of the pixel being coded.
  std::array<ColorIndex, kNeighbours> near_{};
  std::array<int, kSources> sources_{};
  std::array<std::uint32_t, 2> orders_{};
  /// The octaves of the best match's errors.
  std::uint32_t misfit_ = 0;
  std::uint32_t near_misfit_ = 0;
  Rgb predicted_{};
  std::uint32_t expected_miss_ = 0;
  bool run_ended_ = false;
  int next_source_ = 0;
  std::vector<Offer> offers_;
  /// The palette's order for this pixel, made when the sources run out.
  std::vector<std::int32_t> keys_;
};

}  // namespace ondelet::codec::mixed
