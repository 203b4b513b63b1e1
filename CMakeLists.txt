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

include(cmake/compiler.cmake)
include(cmake/libraries.cmake)
include(cmake/folders.cmake)

# A folder may use only what it lists here.
pucchsim_folder(text USES fmt::fmt)
pucchsim_folder(dsp USES text Threads::Threads PRIVATE PkgConfig::FFTW PkgConfig::HWY armadillo_blas Boost::headers)
pucchsim_folder(coding USES dsp PRIVATE PkgConfig::HWY)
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
include(cmake/optimisation.cmake)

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
set_target_properties(pucchsim_library PROPERTIES EXCLUDE_FROM_ALL ${sanitized})  # no sanitized test loads it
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
