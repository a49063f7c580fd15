#pragma once

#include <vector>

#include "api/request.hpp"
#include "container/writer.hpp"

namespace ondelet::api {

/// One coder's attempt at a request: a file that has not been put together yet.
class EncodeCandidate {
 public:
  /// Codes all streams. A size or a PSNR may be missed: `meets_target` tells.
  EncodeCandidate(const Request& request, const container::Coder& coder, container::Target target,
                  const TaskContext& context);

  Index size() const;
  /// The lowest of any stream; known for lossless candidates and PSNR targets only.
  double psnr() const;
  bool meets_target() const;
  Bytes write() &&;

 private:
  container::FileSize size_of_streams(Index first) const;
  void encode_streams(const std::vector<Index>& numbers, const std::function<double(Index images)>& goal,
                      const TaskContext& context);
  void fit_size(const std::vector<Index>& numbers, const TaskContext& context);

  const Request* request_;
  container::Target target_;
  container::Header header_;
  std::vector<container::EncodedStream> streams_;
};

}  // namespace ondelet::api
