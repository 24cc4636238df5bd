include(libraries.cmake OPTIONAL)
