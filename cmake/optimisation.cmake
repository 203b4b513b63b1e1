# Where a folder or a file is compiled otherwise than the rest.
file(GLOB kernels dsp/simd/*.cpp coding/simd/*.cpp coding/scrambling.cpp coding/ldpc/slices.cpp)
list(FILTER kernels EXCLUDE REGEX "/dispatch\\.cpp$")
if(NOT PUCCHSIM_SANITIZE)
  set_source_files_properties(${kernels} PROPERTIES COMPILE_OPTIONS -O3)
endif()
if(PUCCHSIM_TESTS OR PUCCHSIM_SANITIZE)
  target_compile_definitions(dsp PRIVATE PUCCHSIM_CHECK_SHAPES)
  target_compile_definitions(coding PRIVATE PUCCHSIM_CHECK_SHAPES)
endif()

# Every trial runs through the short loops over lanes in these, which gain from being unrolled.
foreach(target dsp transmitters channels receivers sim_link)
  target_compile_options(${target} PRIVATE $<$<AND:$<CXX_COMPILER_ID:GNU>,$<NOT:${sanitized}>>:-fpeel-loops>)
endforeach()
# No trial runs through these, so they are compiled for a quick build.
foreach(target sim_scenario sim_results sim_cli)
  target_compile_options(${target} PRIVATE -O$<NOT:${sanitized}>)
endforeach()
# The headers of Armadillo, Boost.Math and CLI11 are heavy, so each stays in a unit of its own.
set_source_files_properties(dsp/matrix.cpp dsp/roots.cpp dsp/statistics.cpp
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -O1)
set_source_files_properties(sim/cli/command_line.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -O0)
