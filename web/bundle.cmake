# Makes BUILD/dist from the scripts in SOURCE and BUILD/ondelet.wasm.
set(dist ${BUILD}/dist)
set(banner "/*! Ondelet ${VERSION}, under the MIT licence */")
set(ENV{NODE_PATH} ${BUILD})
macro(bundle entry)
  execute_process(COMMAND esbuild ${entry} --bundle --target=es2022 --log-level=warning ${ARGN}
                  WORKING_DIRECTORY ${SOURCE} COMMAND_ERROR_IS_FATAL ANY)
endmacro()

file(REMOVE_RECURSE ${dist})
file(COPY ${BUILD}/ondelet.wasm ${SOURCE}/ondelet.d.ts ${SOURCE}/../LICENSE DESTINATION ${dist} NO_SOURCE_PERMISSIONS)
file(WRITE ${dist}/package.json
     "{ \"name\": \"ondelet\", \"version\": \"${VERSION}\", \"license\": \"MIT\", \"type\": \"module\", "
     "\"main\": \"ondelet.js\", \"types\": \"ondelet.d.ts\" }\n")
file(MAKE_DIRECTORY ${BUILD}/built)
foreach(id 2 5)
  foreach(folder ${dist} ${BUILD}/built)
    configure_file(${SOURCE}/../cpp/src/codec/lossy/models/${id}.bin ${folder}/ondelet-model-${id}.bin COPYONLY)
  endforeach()
endforeach()
bundle(src/ondelet.js --format=esm --banner:js=${banner} --outfile=${dist}/ondelet.js)

# The viewer is one file with all that it needs, since a page opened from a disk may load no other.
file(COPY ${BUILD}/ondelet.wasm DESTINATION ${BUILD}/built)
bundle(viewer/worker.js --loader:.bin=binary --outfile=${BUILD}/built/worker.txt)
bundle(viewer/main.js --loader:.wasm=binary --banner:js=${banner} OUTPUT_VARIABLE SCRIPT)
file(READ ${SOURCE}/viewer/style.css STYLE)
configure_file(${SOURCE}/viewer/index.html ${dist}/index.html @ONLY)
