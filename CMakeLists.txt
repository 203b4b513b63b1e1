cmake_minimum_required(VERSION 3.22)
project(pucchsim VERSION 1.2.0 LANGUAGES CXX
        DESCRIPTION "Link-level simulator for the 5G NR uplink control channel and its reference signals")

find_package(Catch2 2 QUIET)
option(PUCCHSIM_TESTS "Build the tests" ${Catch2_FOUND})
option(PUCCHSIM_MPI "Build the MPI module if Open MPI is found" ON)
option(PUCCHSIM_UNITY "Compile each directory as one unit" ON)
option(PUCCHSIM_WERROR "Treat warnings as errors" OFF)
set(PUCCHSIM_SANITIZE "" CACHE STRING "Sanitizers, as after -fsanitize=")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
# No contraction: a fused multiply-add appears only where the code asks for one, whatever the compiler.
add_compile_options(-Wall -Wextra -Wshadow -Wno-sign-compare -Wno-missing-field-initializers $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>
                    -ffp-contract=off -fno-math-errno -fno-semantic-interposition $<$<BOOL:${PUCCHSIM_WERROR}>:-Werror>)

include(cmake/vectors.cmake)

if(PUCCHSIM_SANITIZE)
  set(CMAKE_CXX_FLAGS_RELEASE "-O1 -g1 -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS")
  add_compile_options(-fsanitize=${PUCCHSIM_SANITIZE} -fno-sanitize-recover=all)
  add_link_options(-fsanitize=${PUCCHSIM_SANITIZE})
  if(PUCCHSIM_SANITIZE MATCHES fuzzer)
    add_compile_options(-fsanitize-coverage-allowlist=${PROJECT_SOURCE_DIR}/tests/fuzz/covered.txt)
  endif()
endif()

# As 0 or 1 for generator expressions, which would take the commas of the list for their own.
string(COMPARE NOTEQUAL "${PUCCHSIM_SANITIZE}" "" sanitized)

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE})
endif()

include(cmake/libraries.cmake)
include(cmake/folders.cmake)

# The kernels hold vectors in structs and arrays, which ARM's scalable vectors do not allow; NEON serves there.
add_compile_definitions("HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_SSSE3)")

# A folder may use only what it lists here.
pucchsim_folder(text USES fmt::fmt)
pucchsim_folder(dsp USES text Threads::Threads PRIVATE PkgConfig::FFTW PkgConfig::HWY armadillo_blas Boost::headers)
set_source_files_properties(dsp/matrix.cpp dsp/roots.cpp dsp/statistics.cpp
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -O1)
set_source_files_properties(dsp/simd/arithmetic.cpp dsp/simd/contests.cpp dsp/simd/decisions.cpp dsp/simd/generators.cpp
                            dsp/simd/signals.cpp PROPERTIES COMPILE_OPTIONS -O3)
if(PUCCHSIM_TESTS OR PUCCHSIM_SANITIZE)
  target_compile_definitions(dsp PRIVATE PUCCHSIM_CHECK_SHAPES)
endif()
pucchsim_folder(coding USES dsp PRIVATE PkgConfig::HWY)
set_source_files_properties(coding/simd/block_codes.cpp coding/simd/list_decoding.cpp coding/scrambling.cpp
                            PROPERTIES COMPILE_OPTIONS -O3)
if(PUCCHSIM_TESTS OR PUCCHSIM_SANITIZE)
  target_compile_definitions(coding PRIVATE PUCCHSIM_CHECK_SHAPES)
endif()
pucchsim_folder(sequences USES dsp Boost::headers PRIVATE PkgConfig::HWY ${CMAKE_DL_LIBS})
include(cmake/unpackers.cmake)
pucchsim_folder(transmitters USES coding sequences)
pucchsim_folder(channels USES dsp)
pucchsim_folder(receivers USES coding)
pucchsim_folder(sim/scenario USES transmitters channels receivers nlohmann_json::nlohmann_json PRIVATE PkgConfig::YAML_CPP)
pucchsim_folder(sim/link USES sim_scenario)
pucchsim_folder(sim/engine USES sim_link PRIVATE ${CMAKE_DL_LIBS})
pucchsim_folder(sim/results USES sim_engine)
target_compile_definitions(sim_results PUBLIC PUCCHSIM_VERSION="${PROJECT_VERSION}")
pucchsim_folder(sim/studies USES sim_results)
pucchsim_folder(sim/cli USES sim_studies nlohmann_json::nlohmann_json PRIVATE CLI11::CLI11)
# Every trial runs through the short loops over lanes in these, which gain from being unrolled.
foreach(target dsp transmitters channels receivers sim_link)
  target_compile_options(${target} PRIVATE $<$<AND:$<CXX_COMPILER_ID:GNU>,$<NOT:${sanitized}>>:-fpeel-loops>)
endforeach()
# No trial runs through these, so they are compiled for a quick build.
foreach(target sim_scenario sim_results sim_cli)
  target_compile_options(${target} PRIVATE -O1)
endforeach()
set_source_files_properties(sim/cli/command_line.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -O0)

add_executable(pucchsim sim/main.cpp)
target_link_libraries(pucchsim PRIVATE sim_cli)

if(PUCCHSIM_MPI AND MPI_CXX_FOUND)
  add_library(pucchsim_mpi MODULE sim/engine/mpi/module.cpp)
  target_include_directories(pucchsim_mpi PRIVATE ${PROJECT_BINARY_DIR}/include/sim_engine)
  target_link_libraries(pucchsim_mpi PRIVATE MPI::MPI_CXX)
  set_target_properties(pucchsim_mpi PROPERTIES LIBRARY_OUTPUT_DIRECTORY lib/pucchsim)
  add_dependencies(pucchsim pucchsim_mpi)
endif()

# The program looks for its plotting package beside itself.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/pucchsim)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/plot ${PROJECT_BINARY_DIR}/share/pucchsim/plot SYMBOLIC)

file(GLOB api_sources CONFIGURE_DEPENDS sim/api/*.cpp)
add_library(pucchsim_library SHARED ${api_sources})
pucchsim_unity(pucchsim_library)
target_include_directories(pucchsim_library PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/sim/api/include>
                           $<INSTALL_INTERFACE:include> PRIVATE ${PROJECT_SOURCE_DIR})
target_compile_features(pucchsim_library PUBLIC cxx_std_17)
target_compile_options(pucchsim_library PRIVATE -O1)
target_link_libraries(pucchsim_library PRIVATE sim_studies)
target_link_options(pucchsim_library PRIVATE LINKER:--exclude-libs,ALL)  # export the interface alone
set_target_properties(pucchsim_library PROPERTIES OUTPUT_NAME pucchsim EXPORT_NAME pucchsim VERSION ${PROJECT_VERSION}
                      SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR} LIBRARY_OUTPUT_DIRECTORY lib)
include(cmake/python.cmake)
include(cmake/package.cmake)

add_executable(bench_normals EXCLUDE_FROM_ALL bench/normals.cpp)
target_link_libraries(bench_normals PRIVATE dsp)
add_executable(bench_coding EXCLUDE_FROM_ALL bench/coding.cpp)
target_link_libraries(bench_coding PRIVATE coding)
add_executable(bench_cluster EXCLUDE_FROM_ALL bench/cluster.cpp)
target_link_libraries(bench_cluster PRIVATE sim_engine)

if(PUCCHSIM_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
