# pucchsim_folder(PATH USES targets... PRIVATE targets...)
#
# Makes one library of all sources under PATH, named like it (sim/link becomes sim_link). Its headers are reachable
# only through a link in an include directory of its own, so including a folder that is not listed fails to compile.
# Every tables/NAME.csv in the folder is compiled in: #include "PATH/tables.inc" gives {"NAME", "text"} pairs.
function(pucchsim_folder path)
  cmake_parse_arguments(ARG "" "" "USES;PRIVATE" ${ARGN})
  string(REPLACE "/" "_" target ${path})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${path}/*.cpp)
  add_library(${target} STATIC ${sources})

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
