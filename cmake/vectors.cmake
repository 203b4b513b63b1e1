# What GCC needs for wide vectors on x86-64.
include(CheckCXXCompilerFlag)

# GCC may give a returned value only 16 of the 64 bytes of alignment that Lanes ask for, so no move may rely on more.
check_cxx_compiler_flag(-Wa,-muse-unaligned-vector-move PUCCHSIM_UNALIGNED_MOVES)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND PUCCHSIM_UNALIGNED_MOVES)
  add_compile_options(-Wa,-muse-unaligned-vector-move)
  # See PUCCHSIM_WIDE in dsp/lanes.h. The clones are chosen while the program loads, before a sanitizer is ready.
  if(CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 12 AND NOT PUCCHSIM_SANITIZE)
    add_compile_options(-mprefer-vector-width=512 -mmove-max=512 -mstore-max=512)
    add_compile_definitions(PUCCHSIM_HAS_CLONES)
  endif()
endif()
