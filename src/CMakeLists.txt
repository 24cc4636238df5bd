add_subdirectory(alloc)
add_subdirectory(tracking)
add_subdirectory(control)
add_subdirectory(kernel)
