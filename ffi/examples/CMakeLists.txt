# Builds the example against an installed sklt, which pkg-config finds:
#   cmake -S ffi/examples -B build -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build
cmake_minimum_required(VERSION 3.18)
project(round_trip C)

find_package(PkgConfig REQUIRED)
pkg_check_modules(SKLT REQUIRED IMPORTED_TARGET sklt)

add_executable(round_trip_shared round_trip.c)
target_link_libraries(round_trip_shared PRIVATE PkgConfig::SKLT)

# For -lsklt the linker prefers the shared library, so the archive's path takes the place of that flag.
find_library(SKLT_ARCHIVE libsklt.a HINTS ${SKLT_STATIC_LIBRARY_DIRS} REQUIRED)
list(REMOVE_ITEM SKLT_STATIC_LIBRARIES sklt)
add_executable(round_trip_static round_trip.c)
target_include_directories(round_trip_static PRIVATE ${SKLT_STATIC_INCLUDE_DIRS})
target_link_libraries(round_trip_static PRIVATE ${SKLT_ARCHIVE} ${SKLT_STATIC_LIBRARIES})
