# Compiles the sources of each directory as one unit. Most of a file's time goes into the same library templates, so
# this builds and lints several times faster. Private names must then be unique within a directory.
function(pucchsim_unity target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${PUCCHSIM_UNITY} UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source ${sources})
    get_filename_component(directory ${source} DIRECTORY)
    get_filename_component(group ${directory} NAME)
    if(NOT group STREQUAL simd)  # a kernel file includes itself once for each instruction set
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
endfunction()

# pucchsim_folder(PATH USES targets... PRIVATE targets...)
#
# Makes one library of all sources under PATH, named like it (sim/link becomes sim_link). Its headers are reachable
# only through a link in an include directory of its own, so including a folder that is not listed fails to compile.
# Every tables/NAME.csv in the folder is compiled in: #include "PATH/tables.inc" gives {"NAME", "text"} pairs.
function(pucchsim_folder path)
  cmake_parse_arguments(ARG "" "" "USES;PRIVATE" ${ARGN})
  string(REPLACE "/" "_" target ${path})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${path}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/module\\.cpp$")  # loaded at run time, and built apart
  add_library(${target} STATIC ${sources})
  pucchsim_unity(${target})

  set(root ${PROJECT_BINARY_DIR}/include/${target})
  get_filename_component(parent ${root}/${path} DIRECTORY)
  file(MAKE_DIRECTORY ${parent})
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${path} ${root}/${path} SYMBOLIC)
  target_include_directories(${target} PUBLIC ${root})
  target_link_libraries(${target} PUBLIC ${ARG_USES} PRIVATE ${ARG_PRIVATE})

  file(GLOB tables CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${path}/tables/*.csv)
  if(tables)
    set(pairs "")
    foreach(table ${tables})
      get_filename_component(name ${table} NAME_WLE)
      file(READ ${table} text)
      string(APPEND pairs "{\"${name}\", R\"csv(${text})csv\"},\n")
    endforeach()
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${tables})
    file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/generated/${path}/tables.inc CONTENT "@pairs@" @ONLY)
    target_include_directories(${target} PRIVATE ${PROJECT_BINARY_DIR}/generated)
  endif()
endfunction()
