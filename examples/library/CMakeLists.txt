cmake_minimum_required(VERSION 3.22)
project(example LANGUAGES CXX)

find_package(pucchsim 1.0 REQUIRED)
add_executable(example example.cpp)
target_link_libraries(example PRIVATE pucchsim::pucchsim)

add_executable(own_receiver own_receiver.cpp)
target_link_libraries(own_receiver PRIVATE pucchsim::pucchsim)
