#pragma once

#include "api/memory_budget.hpp"
#include "container/coder.hpp"

namespace ondelet::api {

/// Has the coder decode what it can, and shrinks and crops that to what `job` asks for.
void run_decoder(const container::Coder& coder, const container::DecodeJob& job, const MemoryBudget& memory,
                 const TaskContext& context);

}  // namespace ondelet::api
