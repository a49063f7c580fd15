# The builds for the browser, Windows and macOS, and their checks. Sourced by ./run.

tools=$root/build/tools

# Installs packages of conda-forge in build/tools/NAME, unless they are there.
need_conda() {
  local place=$tools/$1
  [[ $(cat "$place/asked" 2>/dev/null) != "${*:2}" ]] || return 0
  command -v micromamba >/dev/null || { echo "this needs micromamba, to install ${*:2} from conda-forge" >&2; return 2; }
  rm -rf "$place"
  micromamba create -q -y -p "$place" --override-channels -c conda-forge "${@:2}" >/dev/null
  echo "${*:2}" >"$place/asked"
}

# Builds TARGETS (separated by spaces) for another system in build/NAME, as a release.
cross_build() {
  local folder=$root/build/$1 targets
  read -ra targets <<<"$2"
  cmake -S "$root" -B "$folder" -G Ninja --log-level=WARNING -DCMAKE_BUILD_TYPE=Release -DONDELET_WERROR=ON \
    -DEigen3_DIR=/usr/share/eigen3/cmake "${@:3}" >/dev/null
  ninja -C "$folder" -j "$jobs" --quiet "${targets[@]}"
}

build_web() {
  set_up
  need_packages esbuild
  need_conda emscripten emscripten=4.0.9
  local emscripten=("$tools"/emscripten/lib/emscripten-*)
  PATH=$PATH:$tools/emscripten/bin EMCC_CORES=$jobs EMCC_LOGGING=0 cross_build web ondelet_web \
    --toolchain "${emscripten[0]}/cmake/Modules/Platform/Emscripten.cmake" -DCMAKE_CXX_FLAGS=-Wno-version-check
  rm -rf "$root/dist/web"
  mkdir -p "$root/dist"
  cp -r "$root/build/web/web/dist" "$root/dist/web"
  echo "dist/web has the module, ondelet.js, and the viewer, index.html"
}

check_web() {
  need_packages chromium chromium-driver fonts-dejavu-core node-typescript
  build_web
  build _core
  cd "$root"
  python -m pytest -q tests/web "$@"
}

mingw=(CMAKE_SYSTEM_NAME=Windows CMAKE_SYSTEM_PROCESSOR=AMD64 CMAKE_CXX_COMPILER=x86_64-w64-mingw32-g++-posix
  CMAKE_CXX_COMPILER_LAUNCHER=ccache)

# Runs a Windows program. NumPy needs the C runtime that comes with Python, as Wine's lacks some complex functions.
in_wine() {
  local status=0
  export WINEPREFIX=$tools/wine WINEDEBUG=-all WINEDLLOVERRIDES="mscoree,mshtml=;ucrtbase=n,b"
  mkdir -p "$WINEPREFIX"
  wine "$@" </dev/null 2>&1 | cat || status=$?
  wineserver --wait
  return $status
}

check_windows_library() {
  set_up
  need_packages g++-mingw-w64-x86-64-posix wine wine64
  cross_build windows ondelet_c "${mingw[@]/#/-D}"
  local folder=$root/build/windows/capi
  x86_64-w64-mingw32-gcc-posix -I"$root/capi/include" "$root/examples/c/example.c" -L"$folder" -londelet_c \
    -o "$folder/example.exe"
  in_wine "$folder/example.exe"
}

# The arguments are pytest's; by default the stored files, the command line and the HDF5 filter are tested.
check_windows_wheel() {
  set_up
  need_packages g++-mingw-w64-x86-64-posix wine wine64
  need_conda windows-python --platform win-64 python=3.11
  local python=$tools/windows-python pip=(--disable-pip-version-check --quiet)
  local defines=("${mingw[@]}" ONDELET_WERROR=ON Eigen3_DIR=/usr/share/eigen3/cmake
    "Python_INCLUDE_DIR=$python/include" "Python_LIBRARY=$python/libs/python311.lib" Python_SOABI=cp311-win_amd64
    PYBIND11_USE_CROSSCOMPILING=ON PYTHON_MODULE_EXTENSION=.cp311-win_amd64.pyd PYTHON_IS_DEBUG=OFF
    PYTHON_MODULE_DEBUG_POSTFIX= CMAKE_STRIP=/usr/bin/x86_64-w64-mingw32-strip)
  pip install "${pip[@]}" scikit-build-core
  CMAKE_BUILD_PARALLEL_LEVEL=$jobs pip wheel "${pip[@]}" --no-deps --no-build-isolation -w "$root/dist" "$root" \
    --config-settings={build-dir=build/windows-wheel,cmake.python-hints=false,wheel.tags=cp311-cp311-win_amd64} \
    "${defines[@]/#/--config-settings=cmake.define.}"
  # pip judges markers by this machine, and so would leave out colorama.
  pip install "${pip[@]}" --upgrade --no-compile --target "$python/Lib/site-packages" --platform win_amd64 \
    --python-version 3.11 --only-binary=:all: "$root"/dist/*win_amd64.whl \
    colorama h5py hypothesis matplotlib pytest scikit-image
  # These expect what only Unix has: its slashes, file names, signals, pipes, /dev/full and long double.
  local unix="one_bad_file or raw_files_beside or other_peoples_text or stops_every_thread or closed_pipe"
  unix+=" or output_that_is_full or longdouble"
  (($#)) || set -- tests/python/{codec/test_golden.py,cli,plugins/test_hdf5.py} -k "not ($unix)"
  cd "$root"
  in_wine "$python/python.exe" -m pytest -q -p no:cacheprovider "$@"
}

# Zig is a Clang that brings macOS's headers and libraries. Nothing here can run the result, so it is not optimised.
link_for_macos() {
  set_up
  need_conda zig zig=0.15.2
  local tool wrapper=$tools/zig/macos
  mkdir -p "$wrapper"
  printf '#!/bin/sh\nexec "%s" "$@"\n' "$root/tools/zig_for_macos" >"$wrapper/c++"
  for tool in ar ranlib; do
    printf '#!/bin/sh\nexec "%s" %s "$@"\n' "$tools/zig/bin/zig" "$tool" >"$wrapper/$tool"
  done
  chmod +x "$wrapper"/*
  ZIG_GLOBAL_CACHE_DIR=$tools/zig/cache cross_build macos "ondelet_c ondelet_hdf5 check_golden" \
    -DCMAKE_SYSTEM_NAME=Darwin -DCMAKE_SYSTEM_PROCESSOR=arm64 -DCMAKE_CXX_COMPILER="$wrapper/c++" \
    -DCMAKE_AR="$wrapper/ar" -DCMAKE_RANLIB="$wrapper/ranlib" -DONDELET_TEST_PROGRAMS=ON \
    -DCMAKE_CXX_FLAGS_RELEASE="-O0 -g0" -DCMAKE_{EXE,SHARED,MODULE}_LINKER_FLAGS=-O3
  echo "build/macos has the libraries, the HDF5 filter and a program linked for macOS on ARM"
}
