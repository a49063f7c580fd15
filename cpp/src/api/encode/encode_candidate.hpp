#pragma once

#include <vector>

#include "api/encode/request.hpp"
#include "container/writer.hpp"

namespace ondelet::api {

/// What one candidate aims at. It starts as what the request asks for, which may be met in other ways too.
struct Aim {
  Aim(const Request& request, container::Target wanted)
      : target(wanted),
        goal(request.goal),
        max_error(request.header.max_error),
        effort(request.effort),
        max_run(request.max_run) {}

  /// Has an exact coder join images even where its own rough trial sees little gain, as far as the caller allows.
  Aim joined() const {
    Aim aim = *this;
    aim.max_run = max_run.value_or(container::kLongestAxis);
    return aim;
  }

  container::Target target;
  double goal;
  double max_error;
  Effort effort;
  std::optional<Index> max_run;
  /// Takes the coder that transforms runs of images, in place of those that code each image or sample by itself.
  bool in_runs = false;
  double peak = 0;
};

/// One coder's attempt at a request: a file that has not been put together yet.
class EncodeCandidate {
 public:
  /// Codes all streams, with the request's published method or else a default coder that takes the target. A size, a
  /// PSNR or an RMSE may be missed: `meets_target` tells.
  EncodeCandidate(const Request& request, const Aim& aim, const TaskContext& context);
  EncodeCandidate(const Request& request, container::Target target, const TaskContext& context)
      : EncodeCandidate(request, Aim(request, target), context) {}

  Index size() const;
  Index run_length() const { return header_.layers[0].run_length; }
  double max_error() const { return header_.max_error; }
  /// The lowest of any stream; known for lossless candidates and PSNR targets only.
  double psnr() const;
  /// The request's size, or the candidate's own PSNR or RMSE.
  bool meets_target() const;
  Bytes write() &&;

 private:
  void add_layer(const TaskContext& context);
  container::FileSize size_of_streams(Index first) const;
  container::EncodeJob job_for(Index number, double goal) const;
  void encode_together(const TaskContext& context);
  Index bytes_for_colors() const;
  void encode_streams(const std::vector<Index>& numbers, const std::function<double(Index images)>& goal,
                      const TaskContext& context);
  void fit_size(const std::vector<Index>& numbers, const TaskContext& context);

  const Request* request_;
  Aim aim_;
  container::Header header_;
  /// One for each layer.
  std::vector<const container::Coder*> coders_;
  std::vector<container::EncodedStream> streams_;
};

}  // namespace ondelet::api
