# Installation and the Debian package. Nothing installed holds the prefix, so the tree can be moved. The folders are
# fixed, because rewarp-cc finds include/rewarp and lib/rewarp from its own place.

include(CMakePackageConfigHelpers)

set(generated "${PROJECT_BINARY_DIR}/package")
write_basic_package_version_file("${generated}/rewarp-config-version.cmake" COMPATIBILITY SameMajorVersion)
configure_file(cmake/rewarp.pc.in "${generated}/rewarp.pc" @ONLY)

install(TARGETS rewarp-cc rewarp DESTINATION bin)
install(FILES "${REWARP_BIN_DIR}/rootsim-cc" "${REWARP_BIN_DIR}/rewarp-c++" DESTINATION bin)
install(PROGRAMS "${REWARP_BIN_DIR}/rewarp-gcc-ar" "${REWARP_BIN_DIR}/rewarp-gcc-ranlib" DESTINATION bin)
install(DIRECTORY include/ DESTINATION include/rewarp)
install(DIRECTORY "${REWARP_LIB_DIR}" DESTINATION lib)
install(DIRECTORY "${PROJECT_BINARY_DIR}/models" DESTINATION lib/rewarp USE_SOURCE_PERMISSIONS)
install(FILES cmake/rewarp-config.cmake cmake/rewarp-model.cmake "${generated}/rewarp-config-version.cmake"
	DESTINATION lib/cmake/rewarp)
install(FILES "${generated}/rewarp.pc" DESTINATION lib/pkgconfig)
install(FILES docs/man/rewarp.1 docs/man/rewarp-cc.1 docs/man/rewarp-c++.1 docs/man/rootsim-cc.1
	DESTINATION share/man/man1)
install(FILES docs/man/rewarp-model.7 DESTINATION share/man/man7)

# The manual keeps the layout of the source tree, so that its links hold, and the README is its index. Debian looks for
# the licence under the name "copyright".
install(FILES README.md CONTRIBUTING.md LICENSE DESTINATION share/doc/rewarp COMPONENT manual)
install(DIRECTORY docs examples DESTINATION share/doc/rewarp COMPONENT manual
	PATTERN man EXCLUDE PATTERN CMakeLists.txt EXCLUDE)
install(FILES LICENSE DESTINATION share/doc/rewarp RENAME copyright)

# Linking a model needs these. dpkg-shlibdeps adds what the programs themselves load.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "binutils, libc6-dev, libjansson-dev")
if(CMAKE_C_COMPILER_ID STREQUAL "Clang")
	string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", clang")
else()
	string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", gcc")
endif()
if(REWARP_LIBSIGSEGV)
	string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", libsigsegv-dev")
endif()
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "g++, gnuplot-nox")
if(REWARP_MPI AND OPEN_MPI_FOUND)
	set(CPACK_DEBIAN_PACKAGE_SUGGESTS openmpi-bin)
endif()
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "Rewarp maintainers")
set(CPACK_PACKAGE_DESCRIPTION "Rewarp runs a model speculatively on every core and across machines, saves and
restores its state without help, and gives exactly the sequential result.")
include(CPack)
