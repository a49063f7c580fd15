# The checks that need a build of their own: other CPUs and sanitizers. Sourced by ./run.

# Builds TARGETS (separated by spaces) in build/NAME with FLAGS in place of a build type's.
other_build() {
  local name=$1 flags=$2 targets
  read -ra targets <<<"$3"
  cmake -S "$root" -B "$root/build/$name" -G Ninja --log-level=WARNING -DCMAKE_BUILD_TYPE=None \
    -DCMAKE_CXX_FLAGS="$flags" -DONDELET_TEST_PROGRAMS=ON -DCMAKE_CXX_COMPILER_LAUNCHER="$(command -v ccache)" \
    "${@:4}" >/dev/null
  ninja -C "$root/build/$name" -j "$jobs" --quiet "${targets[@]}"
}

# Files of every method as this release writes them, in build/samples.
make_samples() {
  rm -rf "$root/build/samples"
  python "$root/tests/golden/make.py" --folder "$root/build/samples"
}

# The linker keeps one copy of a weak symbol, and could so hand AVX code to a CPU without it. Inlining hides them.
check_kernel_symbols() {
  other_build unoptimised -O0 ondelet_kernels
  local symbols
  symbols=$(find "$root/build/unoptimised" "$build" -path '*/cpp/src/*/simd/*.o' -exec nm -AC {} +)
  if grep ' [WVu] ' <<<"$symbols" | grep -v DW.ref.__gxx_personality; then
    echo "kernel objects must define no weak symbols" >&2
    return 1
  fi
  echo "kernel objects define no weak symbols"
}

check_other_cpus() {
  [[ $(uname -m) == x86_64 ]] || { echo "./run portable needs an x86-64 machine" >&2; return 2; }
  need_packages g++-aarch64-linux-gnu qemu-user
  build _core check_golden
  check_kernel_symbols
  make_samples
  other_build aarch64 -O1 check_golden -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 \
    -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++
  local program=tests/programs/check_golden folders=("$root/tests/golden/files" "$root/build/samples") native cpu
  native=$("$build/$program" "${folders[@]}")
  same_as_native() { "$@" "${folders[@]}" | diff <(echo "$native") -; }
  local runs=() run
  for cpu in Nehalem Haswell,check=off; do
    same_as_native qemu-x86_64 -cpu "$cpu" "$build/$program" &
    runs+=($!)
  done
  for cpu in cortex-a53 cortex-a76; do # The second has dot products.
    same_as_native qemu-aarch64 -cpu "$cpu" -L /usr/aarch64-linux-gnu "$root/build/aarch64/$program" &
    runs+=($!)
  done
  for run in "${runs[@]}"; do wait "$run"; done
}

# With no argument a short run from a fixed seed; else for that many seconds, on from the corpus of earlier runs.
fuzz() {
  need_packages clang libclang-rt-dev llvm
  build _core
  make_samples
  local flags="-O1 -gline-tables-only -fsanitize=fuzzer-no-link,address,undefined,float-cast-overflow"
  flags+=" -fno-sanitize-coverage=trace-cmp" # Entropy-coded bytes match no constant, and tracing is slow.
  flags+=" -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS -DFUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION"
  other_build fuzz "$flags" fuzz_decode -DCMAKE_CXX_COMPILER=clang++
  local work=$root/build/fuzz corpus=corpus length=(-max_total_time="${1:-0}")
  if (($# == 0)); then
    corpus=short-corpus length=(-seed=1 -runs=4000)
    rm -rf "${work:?}/$corpus"
  fi
  mkdir -p "$work/$corpus"
  find "$root/build/samples" "$root/tests" -name '*.ond' | sort | paste -sd, | tr -d '\n' >"$work/seeds"
  "$work/tests/programs/fuzz_decode" "$work/$corpus" -seed_inputs="@$work/seeds" "${length[@]}" -max_len=8192 \
    -timeout=25 -malloc_limit_mb=128 -artifact_prefix="$work/" -verbosity=0 -print_final_stats=1 "${@:2}"
}

check_races() {
  set_up
  other_build threads "-O1 -g1 -fsanitize=thread" "test_api test_base" -DONDELET_TESTS=ON
  local program
  for program in test_api test_base; do
    # The tests of fork start threads in the child.
    TSAN_OPTIONS="halt_on_error=1 die_after_fork=0" "$root/build/threads/tests/cpp/$program"
  done
}
