# The Python package, in build/python. Without Python's headers or pybind11 its target is empty.
option(PUCCHSIM_PYTHON_MODULE "Build the Python module if Python's headers and pybind11 are found" ON)
set(PUCCHSIM_PYTHON_DIR lib/python3/dist-packages CACHE STRING "Where the Python package goes, under the prefix")
add_custom_target(pucchsim_python)
if(NOT PUCCHSIM_PYTHON_MODULE OR PUCCHSIM_SANITIZE)
  return()
endif()

if(NOT Python_EXECUTABLE)
  execute_process(COMMAND ${PROJECT_SOURCE_DIR}/scripts/find-python numpy
                  OUTPUT_VARIABLE Python_EXECUTABLE OUTPUT_STRIP_TRAILING_WHITESPACE)
endif()
find_package(Python 3.9 QUIET COMPONENTS Interpreter Development.Module)
find_path(PYBIND11_INCLUDE_DIR pybind11/pybind11.h)
if(NOT Python_FOUND OR NOT PYBIND11_INCLUDE_DIR)
  message(WARNING "Python's headers or pybind11 are missing, so the Python module is not built.")
  return()
endif()

set(package ${PROJECT_BINARY_DIR}/python/pucchsim)
set(destination ${PUCCHSIM_PYTHON_DIR}/pucchsim)
file(RELATIVE_PATH to_library /prefix/${destination} /prefix/lib)
Python_add_library(pucchsim_core MODULE WITH_SOABI python/module.cpp)
target_include_directories(pucchsim_core SYSTEM PRIVATE ${PYBIND11_INCLUDE_DIR})
target_compile_options(pucchsim_core PRIVATE -O1)
target_link_libraries(pucchsim_core PRIVATE pucchsim_library)
# A wheel has the library within the package.
set_target_properties(pucchsim_core PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package}
                      CXX_VISIBILITY_PRESET hidden INSTALL_RPATH "$ORIGIN/lib;$ORIGIN/${to_library}")

file(GLOB modules CONFIGURE_DEPENDS python/pucchsim/*.py python/pucchsim/*.pyi python/pucchsim/py.typed)
file(GLOB plot_modules CONFIGURE_DEPENDS plot/*.py)
set(copies "")
foreach(source ${modules} ${plot_modules})
  get_filename_component(copy ${source} NAME)
  if(source IN_LIST plot_modules)
    set(copy _plot/${copy})
  endif()
  add_custom_command(OUTPUT ${package}/${copy} DEPENDS ${source} cmake/copy_module.cmake VERBATIM
                     COMMENT "Copying ${copy}"
                     COMMAND ${CMAKE_COMMAND} -DFROM=${source} -DTO=${package}/${copy}
                             -P ${PROJECT_SOURCE_DIR}/cmake/copy_module.cmake)
  list(APPEND copies ${package}/${copy})
  get_filename_component(folder ${destination}/${copy} DIRECTORY)
  install(FILES ${package}/${copy} DESTINATION ${folder})
endforeach()
add_custom_target(pucchsim_package ALL DEPENDS ${copies})
add_dependencies(pucchsim_python pucchsim_core pucchsim_package)
install(TARGETS pucchsim_core LIBRARY DESTINATION ${destination})
