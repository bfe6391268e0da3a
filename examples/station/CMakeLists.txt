# A program on libgauge: the installed one, or with -DGAUGE_GIT_URL=... one that is fetched.
cmake_minimum_required(VERSION 3.22)
project(station CXX)

if(GAUGE_GIT_URL)
  set(GAUGE_GIT_TAG main CACHE STRING "What to fetch")
  include(FetchContent)
  FetchContent_Declare(gauge GIT_REPOSITORY ${GAUGE_GIT_URL} GIT_TAG ${GAUGE_GIT_TAG})
  FetchContent_MakeAvailable(gauge)
else()
  find_package(gauge 1 REQUIRED)
endif()

add_executable(station station.cpp)
target_link_libraries(station PRIVATE gauge::gauge)
