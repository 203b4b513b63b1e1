find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
find_package(Boost REQUIRED)
find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3 fftw3f)
pkg_check_modules(HWY REQUIRED IMPORTED_TARGET libhwy)
pkg_check_modules(YAML REQUIRED IMPORTED_TARGET yaml-cpp)
pkg_check_modules(OPENBLAS REQUIRED IMPORTED_TARGET openblas)

# Armadillo's headers straight on OpenBLAS: its wrapper library would load ARPACK and SuperLU at every start.
find_path(ARMADILLO_INCLUDE_DIR armadillo REQUIRED)
add_library(armadillo_blas INTERFACE)
target_include_directories(armadillo_blas SYSTEM INTERFACE ${ARMADILLO_INCLUDE_DIR})
target_compile_definitions(armadillo_blas INTERFACE ARMA_DONT_USE_WRAPPER ARMA_DONT_USE_ARPACK
                           ARMA_DONT_USE_SUPERLU ARMA_DONT_USE_HDF5 ARMA_DONT_USE_OPENMP)
target_link_libraries(armadillo_blas INTERFACE PkgConfig::OPENBLAS)
