set(models "${PROJECT_BINARY_DIR}/models")

rewarp_add_model(phold DIRECTORY "${models}" SOURCES phold.c options.c)
rewarp_add_model(pcs DIRECTORY "${models}" SOURCES pcs/pcs.c pcs/scenario.c options.c)
rewarp_add_model(mesh DIRECTORY "${models}" SOURCES mesh/mesh.c mesh/radio.c options.c)
rewarp_add_model(epidemic DIRECTORY "${models}" SOURCES epidemic.c options.c)
