#pragma once

// What is done to a request's samples before a coder sees them.

#include "api/encode/request.hpp"

namespace ondelet::api {

/// Completes the bounds of a candidate's header, whose layers are chosen. `family` is that of the first one's coder.
void settle_rounding(const Request& request, container::Target target, container::Family family,
                     container::Header& header, const TaskContext& context);

/// Under `drop_hidden`, the greatest alpha whose pixels count as hidden.
int hidden_threshold(const Request& request);

/// Completes a job that has its format, images, target and goal. Its images may then lie in the bytes returned.
[[nodiscard]] Bytes prepare_job(const Request& request, const container::StreamPlace& place, container::EncodeJob& job,
                                const TaskContext& context);

/// One image of a layer, for choosing a lossy coder by what it will be given. It may lie in `memory`.
ImageView probed_image(const Request& request, container::StreamPlace place, container::Target target, Index number,
                       std::vector<Bytes>& memory);

/// The width of a typical cell of a bound's grid, for estimates of size.
double typical_step(const Request& request);

}  // namespace ondelet::api
