#include "api/encode/encode_candidate.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "api/encode/prepare.hpp"
#include "api/registry.hpp"
#include "base/share_threads.hpp"
#include "container/index.hpp"
#include "container/limits.hpp"

namespace ondelet::api {
namespace {

using container::Target;

// The share of a size target that may stay unused before a stack's bytes are dealt out again.
constexpr double kSlack = 0.01;
constexpr int kMaxRounds = 4;

std::vector<Index> numbers_from(Index first, Index end) {
  std::vector<Index> numbers(end - first);
  std::iota(numbers.begin(), numbers.end(), first);
  return numbers;
}

/// Coders pad and visit each row, so a tall and narrow image costs many times what its transpose does. Stacks of short
/// ones are folded instead.
bool is_column_like(const Axes& axes) {
  constexpr Index kMaxCols = 16;
  return axes.samples() > 0 && axes.cols <= kMaxCols && axes.rows > (axes.images > 1 ? 16384 : 1024);
}

/// A transform along a run wants its images to be neighbours, and none left over. So where the stack has several axes,
/// runs keep to the last of them, unless that makes them much shorter.
Index even_run_length(const container::Header& header, Index most) {
  constexpr Index kShortRun = 8;
  const Axes axes = header.axes();
  const auto last =
      std::find_if(axes.stack.rbegin(), axes.stack.rend(), [&](int axis) { return header.shape[axis] > 1; });
  const Index line = last == axes.stack.rend() ? 1 : header.shape[*last];
  for (Index run = std::min(line, most); line < axes.images && run >= std::max(kShortRun, std::min(line, most) / 2);
       --run) {
    if (line % run == 0) return run;
  }
  return ceil_div(axes.images, ceil_div(axes.images, most));
}

Index stored_size(const std::vector<Index>& piece_sizes) {
  return container::index_size(piece_sizes) + container::body_size(piece_sizes);
}

}  // namespace

EncodeCandidate::EncodeCandidate(const Request& request, const Aim& aim, const TaskContext& context)
    : request_(&request), aim_(aim), header_(request.header) {
  const Target target = aim.target;
  header_.lossless = target == Target::lossless;
  header_.max_error = target == Target::max_error ? aim.max_error : 0;
  const Axes& axes = request.stack.axes();
  header_.transposed = request.published == nullptr && is_column_like(axes);
  while (static_cast<Index>(coders_.size()) < header_.layer_count()) add_layer(context.silent());
  settle_rounding(request, target, coders_[0]->family, header_, context.silent());
  const Index count = header_.stream_count();
  if (count > container::kMaxPieces) {
    throw LimitError(text("a file holds at most ", container::kMaxPieces, " streams, not ", count));
  }
  streams_.resize(count);

  // Alpha goes first, since the colours get the bytes that it leaves.
  const Index colors = header_.stream_count(0);
  const double alpha_share = colors < count ? 1.0 / static_cast<double>(axes.channels) : 0;
  encode_streams(numbers_from(colors, count), [](Index) { return 0.0; }, context.part(0, alpha_share));
  if (aim.in_runs) {
    encode_together(context.part(alpha_share, 1));
  } else if (target == Target::bytes) {
    fit_size(numbers_from(0, colors), context.part(alpha_share, 1));
  } else {
    encode_streams(numbers_from(0, colors), [&](Index) { return aim.goal; }, context.part(alpha_share, 1));
  }
}

void EncodeCandidate::add_layer(const TaskContext& context) {
  const bool is_alpha = !coders_.empty();
  const Target target = is_alpha ? Target::lossless : aim_.target;
  const container::StreamPlace place = header_.place_of_layer(is_alpha ? 1 : 0);
  std::vector<Bytes> probed;
  const container::RunChoice stack{place.format,
                                   [&](Index i) { return probed_image(*request_, place, target, i, probed); },
                                   aim_.effort, aim_.max_run};
  const bool in_runs = aim_.in_runs && !is_alpha;
  for (const container::Coder& coder : coders()) {
    const bool offered = request_->published != nullptr && !is_alpha
                             ? &coder == request_->published
                             : coder.takes(target) && (coder.encode_together != nullptr) == in_runs &&
                                   std::count(coder.efforts.begin(), coder.efforts.end(), stack.effort) > 0;
    const Index run = !offered ? 0 : coder.run_length != nullptr ? coder.run_length(stack, context) : coder.max_run;
    if (run == 0) continue;
    const Index limit = std::min({run, coder.max_run, stack.max_run.value_or(run)});
    const int version = coder.version_for != nullptr ? coder.version_for(request_->method_options) : coder.version;
    const Index length = in_runs ? even_run_length(header_, limit) : std::clamp<Index>(stack.format.images, 1, limit);
    header_.layers.push_back({coder.id, version, length});
    coders_.push_back(&coder);
    return;
  }
  throw ArgumentError("no coder takes this target at this effort");
}

container::FileSize EncodeCandidate::size_of_streams(Index first) const {
  container::FileSize size(header_, request_->sections);
  for (auto stream = streams_.begin() + first; stream != streams_.end(); ++stream) {
    size.add(container::sizes_of(stream->pieces));
  }
  return size;
}

container::EncodeJob EncodeCandidate::job_for(Index number, double goal) const {
  const container::StreamPlace place = header_.place(number);
  container::EncodeJob job;
  job.format = place.format;
  for (Index image = 0; image < place.format.images; ++image) {
    job.images.push_back(place.view_of(request_->stack.image(place.first_image + image)));
  }
  job.target = place.layer == 0 ? aim_.target : Target::lossless;
  job.goal = goal;
  job.peak = aim_.peak;
  job.effort = aim_.effort;
  job.tune = request_->tune;
  if (coders_[place.layer] == request_->published) job.options = request_->method_options;
  job.stored_size = stored_size;
  if (job.target == Target::bytes && header_.stream_count(0) == 1) {
    // To the byte: a longer index can also lengthen the field that gives the head's length.
    job.stored_size = [others = size_of_streams(1)](const std::vector<Index>& piece_sizes) {
      container::FileSize size = others;
      size.add(piece_sizes);
      return size.total() - others.total();
    };
  }
  return job;
}

void EncodeCandidate::encode_streams(const std::vector<Index>& numbers, const std::function<double(Index images)>& goal,
                                     const TaskContext& context) {
  share_threads(static_cast<Index>(numbers.size()), context, [&](Index i, const TaskContext& inner) {
    const container::StreamPlace place = header_.place(numbers[i]);
    const double asked = goal(place.format.images);
    container::EncodeJob job = job_for(numbers[i], asked);
    const Bytes prepared = prepare_job(*request_, place, job, inner.silent());
    container::EncodedStream& stream = streams_[numbers[i]] = coders_[place.layer]->encode(job, inner);
    // Hidden pixels raise the job's goal, and a stream that misses it is that far short of what was asked.
    if (job.target == Target::psnr && stream.psnr < job.goal) stream.psnr -= job.goal - asked;
  });
}

void EncodeCandidate::encode_together(const TaskContext& context) {
  const double goal =
      aim_.target == Target::bytes ? static_cast<double>(std::max<Index>(bytes_for_colors(), 0)) : aim_.goal;
  std::vector<container::EncodeJob> jobs;
  std::vector<Bytes> prepared;
  for (Index number = 0; number < header_.stream_count(0); ++number) {
    jobs.push_back(job_for(number, goal));
    prepared.push_back(prepare_job(*request_, header_.place(number), jobs.back(), context.silent()));
  }
  std::vector<container::EncodedStream> streams = coders_[0]->encode_together(jobs, context);
  std::move(streams.begin(), streams.end(), streams_.begin());
}

Index EncodeCandidate::bytes_for_colors() const {
  const Index count = header_.stream_count(0);
  return static_cast<Index>(aim_.goal) - size_of_streams(count).total() -
         (count > 1 ? container::varint_size(container::kMaxHeadBytes) : 0);
}

// Each image gets an equal share. What blank images leave of theirs, or tiny ones take beyond it, goes to the rest.
void EncodeCandidate::fit_size(const std::vector<Index>& numbers, const TaskContext& context) {
  const auto count = static_cast<Index>(numbers.size());
  Index bytes = bytes_for_colors();
  Index images = request_->stack.axes().images;
  std::vector<Index> open = numbers;
  for (int round = 0; round < kMaxRounds && !open.empty(); ++round) {
    const double each = static_cast<double>(std::max<Index>(bytes, 0)) / static_cast<double>(images);
    const auto share = [each](Index run) { return std::floor(each * static_cast<double>(run)); };
    encode_streams(open, share, round == 0 ? context : context.silent());
    if (count == 1) break;
    if (meets_target() && static_cast<double>(size()) >= (1 - kSlack) * request_->goal) return;

    std::vector<Index> still_open;
    for (const Index number : open) {
      const Index run = header_.place(number).format.images;
      const Index used = stored_size(container::sizes_of(streams_[number].pieces));
      if (static_cast<double>(used) > share(run) || static_cast<double>(used) < (1 - 2 * kSlack) * share(run)) {
        bytes -= used;
        images -= run;
      } else {
        still_open.push_back(number);
      }
    }
    if (still_open.size() == open.size()) break;
    open = std::move(still_open);
  }
  if (!meets_target()) encode_streams(numbers, [](Index) { return 0.0; }, context.silent());
}

Index EncodeCandidate::size() const { return size_of_streams(0).padded_total(); }

double EncodeCandidate::psnr() const {
  double lowest = std::numeric_limits<double>::infinity();
  if (header_.lossless) return lowest;
  for (Index number = 0; number < header_.stream_count(0); ++number) lowest = std::min(lowest, streams_[number].psnr);
  return lowest;
}

bool EncodeCandidate::meets_target() const {
  if (request_->target == Target::bytes) return static_cast<double>(size()) <= request_->goal;
  if (aim_.target == Target::rmse) return streams_[0].rmse <= aim_.goal;
  return aim_.target != Target::psnr || psnr() >= aim_.goal;
}

Bytes EncodeCandidate::write() && {
  std::vector<container::Pieces> pieces;
  pieces.reserve(streams_.size());
  for (container::EncodedStream& stream : streams_) pieces.push_back(std::move(stream.pieces));
  return container::write_file(header_, request_->sections, std::move(pieces));
}

}  // namespace ondelet::api
