# A user's project. It fetches Rewarp if REPOSITORY is set, and otherwise finds an installation.
cmake_minimum_required(VERSION 3.20)
project(network C)

if(REPOSITORY)
	include(FetchContent)
	FetchContent_Declare(rewarp GIT_REPOSITORY "${REPOSITORY}" GIT_TAG main)
	FetchContent_MakeAvailable(rewarp)
else()
	find_package(rewarp 0.1 REQUIRED)
endif()

rewarp_add_model(network SOURCES network.c)
