find_package(Catch2 2 REQUIRED)

if(PUCCHSIM_SANITIZE)
  set(chosen_cases "~[slow]")
endif()

# The tests mirror the source tree: one program and one CTest entry for each folder.
function(pucchsim_tests folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*_test.cpp)
  if(NOT sources)
    return()
  endif()
  add_executable(test_${folder} ${sources})
  pucchsim_unity(test_${folder})
  target_link_libraries(test_${folder} PRIVATE test_support ${ARGN})
  add_test(NAME ${folder} COMMAND test_${folder} ${chosen_cases})
  set_tests_properties(${folder} PROPERTIES LABELS unit)
endfunction()

file(GLOB support CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${support})
target_include_directories(test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(test_support PUBLIC CATCH_CONFIG_FAST_COMPILE
                           PRIVATE PUCCHSIM_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(test_support PUBLIC Catch2::Catch2 Boost::headers nlohmann_json::nlohmann_json dsp)
# Tests spend their time in the libraries, so they are compiled for a quick build.
add_compile_options(-O1)
target_compile_options(test_support PRIVATE -O0)

pucchsim_tests(text text)
pucchsim_tests(dsp dsp)
pucchsim_tests(coding coding)
pucchsim_tests(sequences sequences)
pucchsim_tests(papr sim_studies)
pucchsim_tests(transmitters transmitters)
pucchsim_tests(channels channels)
pucchsim_tests(receivers receivers)
pucchsim_tests(sim sim_studies)

# The laws on random scenarios, which take too long for a sanitized build.
if(NOT PUCCHSIM_SANITIZE)
  file(GLOB law_sources CONFIGURE_DEPENDS laws/*.cpp)
  add_executable(test_laws ${law_sources})
  pucchsim_unity(test_laws)
  target_link_libraries(test_laws PRIVATE test_support sim_studies pucchsim_library)
  add_test(NAME laws.random COMMAND test_laws)
  set_tests_properties(laws.random PROPERTIES LABELS laws COST 1000)
  add_executable(bench_survey EXCLUDE_FROM_ALL ../bench/survey.cpp laws/measure.cpp laws/random_scenario.cpp)
  target_link_libraries(bench_survey PRIVATE test_support sim_studies)
endif()

# Built only for libFuzzer; declared in any case, so that it is linted. So is the example.
add_executable(fuzz fuzz/fuzz.cpp)
target_link_libraries(fuzz PRIVATE sim_studies)
target_link_options(fuzz PRIVATE -fsanitize=fuzzer)
if(NOT PUCCHSIM_SANITIZE MATCHES fuzzer)
  set_target_properties(fuzz PROPERTIES EXCLUDE_FROM_ALL ON)
endif()
add_executable(example EXCLUDE_FROM_ALL ../examples/library/example.cpp)
target_link_libraries(example PRIVATE pucchsim_library)
add_executable(own_receiver EXCLUDE_FROM_ALL ../examples/library/own_receiver.cpp)
target_link_libraries(own_receiver PRIVATE pucchsim_library)

# The commands as a user runs them, and the plotting package.
execute_process(COMMAND ${PROJECT_SOURCE_DIR}/scripts/find-python pytest matplotlib scipy
                OUTPUT_VARIABLE python OUTPUT_STRIP_TRAILING_WHITESPACE)
if(NOT python)
  message(WARNING "No Python has pytest, matplotlib and scipy, so the command tests will fail. scripts/test installs them.")
  set(python python3)
endif()
# One CTest entry for each file of a folder.
function(pucchsim_pytests folder interpreter)
  file(GLOB files CONFIGURE_DEPENDS ${folder}/test_*.py)
  foreach(file ${files})
    get_filename_component(name ${file} NAME_WE)
    string(REGEX REPLACE "^test_" "${folder}." name ${name})
    add_test(NAME ${name} COMMAND ${interpreter} -B -m pytest -q -rs -p no:cacheprovider ${file})
    set_tests_properties(${name} PROPERTIES LABELS ${folder} ENVIRONMENT PUCCHSIM=$<TARGET_FILE:pucchsim>)
  endforeach()
endfunction()

pucchsim_pytests(commands ${python})
if(TARGET pucchsim_core)
  pucchsim_pytests(python ${Python_EXECUTABLE})  # the interpreter that the package was built for
endif()

# The other instruction sets, which this processor would not pick by itself.
foreach(cap portable sse4 avx2)
  add_test(NAME dsp.${cap} COMMAND test_dsp)
  set_tests_properties(dsp.${cap} PROPERTIES LABELS unit ENVIRONMENT PUCCHSIM_SIMD=${cap})
  add_test(NAME coding.${cap} COMMAND test_coding "~[slow]")
  set_tests_properties(coding.${cap} PROPERTIES LABELS unit ENVIRONMENT PUCCHSIM_SIMD=${cap})
endforeach()
