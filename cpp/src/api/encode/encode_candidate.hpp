#pragma once

#include <vector>

#include "api/encode/request.hpp"
#include "container/writer.hpp"

namespace ondelet::api {

/// One coder's attempt at a request: a file that has not been put together yet.
class EncodeCandidate {
 public:
  /// Codes all streams, with the request's published method or else a default coder that takes `target`. A size or
  /// a PSNR may be missed: `meets_target` tells.
  EncodeCandidate(const Request& request, container::Target target, const TaskContext& context);

  Index size() const;
  /// The lowest of any stream; known for lossless candidates and PSNR targets only.
  double psnr() const;
  bool meets_target() const;
  Bytes write() &&;

 private:
  void add_layer(const TaskContext& context);
  container::FileSize size_of_streams(Index first) const;
  void encode_streams(const std::vector<Index>& numbers, const std::function<double(Index images)>& goal,
                      const TaskContext& context);
  void fit_size(const std::vector<Index>& numbers, const TaskContext& context);

  const Request* request_;
  container::Target target_;
  container::Header header_;
  /// One for each layer.
  std::vector<const container::Coder*> coders_;
  std::vector<container::EncodedStream> streams_;
};

}  // namespace ondelet::api
