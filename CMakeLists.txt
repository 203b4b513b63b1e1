cmake_minimum_required(VERSION 3.22)
project(pucchsim VERSION 1.0.0 LANGUAGES CXX
        DESCRIPTION "Link-level simulator for the 5G NR uplink control channel and its reference signals")

option(PUCCHSIM_TESTS "Build the tests" ON)
option(PUCCHSIM_WERROR "Treat warnings as errors" OFF)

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
add_compile_options(-Wall -Wextra -Wshadow -Wno-sign-compare -Wno-missing-field-initializers
                    -ffp-contract=off -fno-math-errno $<$<BOOL:${PUCCHSIM_WERROR}>:-Werror>)

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE})
endif()

include(cmake/libraries.cmake)
include(cmake/folders.cmake)

# A folder may use only what it lists here.
pucchsim_folder(text USES fmt::fmt)
pucchsim_folder(dsp USES text PRIVATE PkgConfig::FFTW PkgConfig::HWY armadillo_blas Boost::headers)
# The kernels hold vectors in structs, which ARM's scalable vectors do not allow; NEON serves there.
target_compile_definitions(dsp PRIVATE "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_SSSE3)")
set_source_files_properties(dsp/simd/arithmetic.cpp dsp/simd/generators.cpp PROPERTIES COMPILE_OPTIONS -O3)
pucchsim_folder(sequences USES dsp PRIVATE Threads::Threads PkgConfig::HWY)
pucchsim_folder(transmitters USES sequences)
pucchsim_folder(channels USES dsp)
pucchsim_folder(receivers USES dsp)
pucchsim_folder(sim/cli USES sequences nlohmann_json::nlohmann_json PRIVATE CLI11::CLI11)
target_compile_definitions(sim_cli PRIVATE PUCCHSIM_VERSION="${PROJECT_VERSION}")

add_executable(pucchsim sim/main.cpp)
target_link_libraries(pucchsim PRIVATE sim_cli)

# The program looks for its plotting package beside itself.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/pucchsim)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/plot ${PROJECT_BINARY_DIR}/share/pucchsim/plot SYMBOLIC)

if(PUCCHSIM_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
