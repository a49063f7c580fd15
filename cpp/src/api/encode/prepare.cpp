#include "api/encode/prepare.hpp"

namespace ondelet::api {

void settle_rounding(const Request& /*request*/, container::Target target, container::Family /*family*/,
                     container::Header& header, const TaskContext& /*context*/) {
  if (target != container::Target::max_error) header.rounding = {};
}

Bytes prepare_job(const Request& request, const container::StreamPlace& /*place*/, container::EncodeJob& job,
                  const TaskContext& /*context*/) {
  job.transfer = request.color_signal.transfer;
  job.is_bt2020 = request.color_signal.is_bt2020;
  return {};
}

double typical_step(const Request& request) {
  return 2 * request.header.max_error + (is_float(request.header.type) ? 0 : 1);
}

}  // namespace ondelet::api
