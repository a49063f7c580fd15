#include <algorithm>
#include <utility>

#include "base/check.hpp"
#include "base/stack.hpp"
#include "entropy/huffman.hpp"
#include "methods/coding/arrays.hpp"
#include "methods/coding/context_models.hpp"
#include "methods/wavelet/band_coder.hpp"

namespace ondelet::coding {

static_assert(kMaxIndex == methods::BandCoder::kMaxMagnitude);

/// One side of an arithmetic code. A writer is given `q`, and a reader fills it.
template <class Io>
class ArithmeticStream {
 public:
  explicit ArithmeticStream(Io io) : io_(std::move(io)) {}

  /// `contexts` may be null.
  Indices code(Indices q, const ArrayView* contexts, const Execution& execution) {
    if (contexts) require_shape("contexts", contexts->shape, q.shape);
    const Indices numbers = contexts ? read_integers("contexts", *contexts, 0, ContextModels::kMaxContext) : Indices{};
    const TaskContext task = begin(execution);
    for (std::size_t i = 0; i < q.values.size(); ++i) {
      if (i % 65536 == 65535) task.report(static_cast<double>(i) / static_cast<double>(q.values.size()));
      q.values[i] = models_.code(io_, q.values[i], contexts ? numbers.values[i] : 0);
    }
    end(task);
    return q;
  }

  Indices code(Indices q, Neighbours /*contexts*/, const Execution& execution) {
    const Axes axes(q.shape, std::nullopt);
    const TaskContext task = begin(execution);
    for (Index image = 0; image < axes.images && !q.values.empty(); ++image) {
      task.report(static_cast<double>(image) / static_cast<double>(axes.images));
      bands_.code(io_, {&q.values[image * axes.rows * axes.cols], axes.rows, axes.cols, axes.cols}, task);
    }
    end(task);
    return q;
  }

  Bytes finish() {
    close("the encoder is already finished");
    return io_.finish();
  }

 private:
  void close(const char* reason) {
    if (closed_) throw ArgumentError(closed_);
    closed_ = reason;
  }
  TaskContext begin(const Execution& execution) {
    const TaskContext task(execution);
    close("an earlier call was interrupted, and left part of an array in the code");
    return task;
  }
  void end(const TaskContext& task) {
    closed_ = nullptr;
    task.report(1);
  }

  Io io_;
  ContextModels models_;
  methods::BandCoder bands_;
  /// Why no more can be coded, if so.
  const char* closed_ = nullptr;
};

struct ArithmeticEncoder::State {
  ArithmeticStream<entropy::SymbolWriter> stream{{}};
};

ArithmeticEncoder::ArithmeticEncoder() : state_(std::make_unique<State>()) {}
ArithmeticEncoder::ArithmeticEncoder(ArithmeticEncoder&& other) noexcept = default;
ArithmeticEncoder& ArithmeticEncoder::operator=(ArithmeticEncoder&& other) noexcept = default;
ArithmeticEncoder::~ArithmeticEncoder() = default;

void ArithmeticEncoder::write(const ArrayView& q, const Execution& execution) {
  state_->stream.code(read_integers("q", q), nullptr, execution);
}

void ArithmeticEncoder::write(const ArrayView& q, const ArrayView& contexts, const Execution& execution) {
  state_->stream.code(read_integers("q", q), &contexts, execution);
}

void ArithmeticEncoder::write(const ArrayView& q, Neighbours contexts, const Execution& execution) {
  state_->stream.code(read_integers("q", q), contexts, execution);
}

Bytes ArithmeticEncoder::finish() { return state_->stream.finish(); }

struct ArithmeticDecoder::State {
  explicit State(ByteView data) : bytes(data.data, data.data + data.size), stream(entropy::SymbolReader(bytes)) {}

  Bytes bytes;
  ArithmeticStream<entropy::SymbolReader> stream;
};

ArithmeticDecoder::ArithmeticDecoder(ByteView data) : state_(std::make_unique<State>(data)) {}
ArithmeticDecoder::ArithmeticDecoder(ArithmeticDecoder&& other) noexcept = default;
ArithmeticDecoder& ArithmeticDecoder::operator=(ArithmeticDecoder&& other) noexcept = default;
ArithmeticDecoder::~ArithmeticDecoder() = default;

Indices ArithmeticDecoder::read(const std::vector<Index>& shape, const Execution& execution) {
  return state_->stream.code(indices_of_shape(shape), nullptr, execution);
}

Indices ArithmeticDecoder::read(const std::vector<Index>& shape, const ArrayView& contexts,
                                const Execution& execution) {
  return state_->stream.code(indices_of_shape(shape), &contexts, execution);
}

Indices ArithmeticDecoder::read(const std::vector<Index>& shape, Neighbours contexts, const Execution& execution) {
  return state_->stream.code(indices_of_shape(shape), contexts, execution);
}

Bytes huffman_encode(const ArrayView& q) {
  const Indices symbols = read_integers("q", q);
  const auto code = entropy::HuffmanCode::fitted_to(symbols.values);
  entropy::BitWriter writer;
  code.write_table(writer);
  for (const std::int32_t symbol : symbols.values) code.write(writer, symbol);
  return writer.finish();
}

Indices huffman_decode(ByteView data, const std::vector<Index>& shape) {
  Indices symbols = indices_of_shape(shape);
  entropy::BitReader reader(data);
  const auto code = entropy::HuffmanCode::read_table(reader, [](Index /*bytes*/) {});
  for (std::int32_t& symbol : symbols.values) symbol = code.read(reader);
  return symbols;
}

}  // namespace ondelet::coding
