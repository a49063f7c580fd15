#include "boundary.hpp"

#include <algorithm>
#include <cstring>
#include <new>

#include "base/thread_pool.hpp"

namespace ondelet::capi {
namespace {

static_assert(ONDELET_BOOL == static_cast<int>(SampleType::boolean) &&
              ONDELET_FLOAT64 == static_cast<int>(SampleType::float64));

// An array, so that reporting a lack of memory needs none, and no destructor keeps the library loaded.
thread_local char last_message[2048];

}  // namespace

ondelet_status reported(ondelet_status status, const char* message) noexcept {
  std::size_t length = std::min(std::strlen(message), sizeof last_message - 1);
  while (length > 0 && (message[length] & 0xC0) == 0x80) --length;  // A cut falls between characters.
  std::memcpy(last_message, message, length);
  last_message[length] = '\0';
  return status;
}

ondelet_status reported(const Damage& damage) {
  std::string lines;
  for (const std::string& line : damage) lines += (lines.empty() ? "" : "\n") + line;
  return reported(damage.empty() ? ONDELET_OK : ONDELET_INCOMPLETE, lines.c_str());
}

ondelet_status report_current_exception() noexcept {
  try {
    throw;
  } catch (const Failure& error) {
    return reported(error.status, error.what());
  } catch (const ArgumentError& error) {
    return reported(ONDELET_ERROR_ARGUMENT, error.what());
  } catch (const DecodeError& error) {
    return reported(ONDELET_ERROR_DECODE, error.what());
  } catch (const LimitError& error) {
    return reported(ONDELET_ERROR_LIMIT, error.what());
  } catch (const Cancelled& error) {
    return reported(ONDELET_ERROR_CANCELLED, error.what());
  } catch (const std::bad_alloc&) {
    return reported(ONDELET_ERROR_MEMORY, "out of memory");
  } catch (const std::exception& error) {
    return reported(ONDELET_ERROR_INTERNAL, error.what());
  } catch (...) {
    return reported(ONDELET_ERROR_INTERNAL, "a callback threw an exception");
  }
}

void copy_options(const void* given, void* known, std::size_t first_size, std::size_t known_size) {
  constexpr std::size_t kMaxSize = 4096;
  std::uint32_t size = 0;
  std::memcpy(&size, given, sizeof size);
  require(size >= first_size && size <= kMaxSize, "struct_size=", size, ": must be the size of the options' struct");
  std::memcpy(known, given, std::min<std::size_t>(size, known_size));
  const auto* bytes = static_cast<const std::uint8_t*>(given);
  require(size <= known_size || std::all_of(bytes + known_size, bytes + size, [](auto byte) { return byte == 0; }),
          "the options set a field that needs a newer Ondelet than " ONDELET_VERSION);
}

Index narrowed(const char* name, std::int64_t value) {
  const auto result = static_cast<Index>(value);
  if (result != value) throw LimitError(text(name, " has ", value, ": that is too large for this machine"));
  return result;
}

MutableArrayView view_of(const char* name, const ondelet_array* array) {
  const ondelet_array& given = required(name, array);
  require(given.type >= ONDELET_BOOL && given.type <= ONDELET_FLOAT64, name, " has type=", given.type,
          ": must be a sample type");
  require(given.ndim >= 0 && given.ndim <= ONDELET_MAX_AXES, name, " has ndim=", given.ndim, ": must be from 0 to ",
          +ONDELET_MAX_AXES);
  MutableArrayView view{given.data, static_cast<SampleType>(given.type), {}, {}};
  for (int axis = 0; axis < given.ndim; ++axis) {
    require(given.shape[axis] >= 0, name, " has an axis of length ", given.shape[axis], ": must not be negative");
    view.shape.push_back(narrowed("shape", given.shape[axis]));
    if (given.strides != nullptr) view.strides.push_back(narrowed("strides", given.strides[axis]));
  }
  return view;
}

Index packed_size(SampleType type, const std::vector<Index>& shape) {
  Index size = size_of(type);
  for (const Index length : shape) size = checked_product(size, length);
  return size;
}

Execution execution_of(int threads, ondelet_progress_fn progress, void* user) {
  Execution execution;
  execution.threads = threads;
  if (progress != nullptr) {
    execution.progress = [=](double fraction) {
      if (progress(user, fraction) != 0) throw Cancelled();
    };
  }
  return execution;
}

}  // namespace ondelet::capi

const char* ondelet_message() { return ondelet::capi::last_message; }

const char* ondelet_version() { return ONDELET_VERSION; }

void ondelet_stop_threads() { ondelet::stop_thread_pool(); }
