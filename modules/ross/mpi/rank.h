/* What the parts of the one-rank MPI share. A mistake fails as under MPI_ERRORS_ARE_FATAL; only files return errors. */
#pragma once

#include "ross/world.h"

void ross_mpi_check_rank(int rank, MPI_Comm comm);

struct buffer {
	const void *start;
	int count;
	MPI_Datatype type;
};

/* The buffer from `index` elements on. */
const char *ross_mpi_element(const void *start, int index, MPI_Datatype type);

size_t ross_mpi_size(struct buffer buffer);

/* The buffer's bytes in a row, for the caller to free. */
char *ross_mpi_pack(struct buffer buffer);

/* It fails if they do not fit. */
void ross_mpi_unpack(struct buffer buffer, const char *bytes, size_t size);
