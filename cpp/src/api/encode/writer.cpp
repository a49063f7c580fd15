#include "ondelet/writer.hpp"

#include <utility>

#include "api/encode/block_encoder.hpp"

namespace ondelet {

Writer::Writer(WriteAt write_at, std::vector<Index> shape, SampleType type, const EncodeOptions& options,
               Index part_bytes)
    : encoder_(std::make_unique<api::BlockEncoder>(std::move(write_at), std::move(shape), type, options, part_bytes)),
      execution_(options.execution) {}

Writer::Writer(Writer&&) noexcept = default;
Writer& Writer::operator=(Writer&&) noexcept = default;
Writer::~Writer() = default;

void Writer::write(const ArrayView& block) { encoder_->write(block, execution_); }

std::int64_t Writer::finish() { return encoder_->finish(execution_); }

}  // namespace ondelet
