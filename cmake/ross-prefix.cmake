# Makes lib/rewarp/ross a prefix in which builds find what they would of ROSS. No search reaches it unless it is named, so
# it never shadows a real ROSS. Nothing in it holds an absolute path.

include(CMakePackageConfigHelpers)

set(prefix "${REWARP_LIB_DIR}/ross")
configure_file(cmake/ross-config.cmake "${prefix}/lib/cmake/ROSS/ROSSConfig.cmake" COPYONLY)
write_basic_package_version_file("${prefix}/lib/cmake/ROSS/ROSSConfigVersion.cmake"
	VERSION 8.1.1 COMPATIBILITY AnyNewerVersion)
configure_file(cmake/ross.pc "${prefix}/lib/pkgconfig/ross.pc" COPYONLY)

# CMake passes an imported folder with -isystem. If that were the real one, it would move behind the system's mpi.h.
foreach(header IN ITEMS ross.h ross-extern.h ross-random.h ross-types.h)
	file(GENERATE OUTPUT "${prefix}/include/ross/${header}"
		CONTENT "#include \"../../../../../include/rewarp/ross/${header}\"\n")
endforeach()

# For a Makefile that says -lROSS. rewarp-cc adds the real library.
file(GENERATE OUTPUT "${prefix}/lib/libROSS.a" CONTENT "!<arch>\n")
