# The flags of every target.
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

# The kernels hold vectors in structs and arrays, which ARM's scalable vectors do not allow; NEON serves there.
set(unused_targets HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_SSSE3)
if(PUCCHSIM_SANITIZE)  # one set of vector instructions shows as much as three
  string(APPEND unused_targets |HWY_SSE4|HWY_AVX3|HWY_AVX3_DL)
endif()
add_compile_definitions("HWY_DISABLED_TARGETS=(${unused_targets})")
