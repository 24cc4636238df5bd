/* MPI is loaded only under a launcher, so that other runs neither need the library nor wait for it. */
#pragma once

#include <mpi.h>

/* clang-format off */
#define MPI_FUNCTIONS(X)                                                                                               \
	X(Allreduce) X(Bcast) X(Cancel) X(Comm_dup) X(Comm_free) X(Comm_rank) X(Comm_size) X(Finalize) X(Finalized)     \
	X(Iallreduce) X(Init_thread) X(Initialized) X(Irecv) X(Isend) X(Op_create) X(Op_free) X(Recv) X(Send) X(Test)   \
	X(Type_commit) X(Type_contiguous) X(Type_free) X(Wait)
/* clang-format on */

struct mpi_library {
#define DECLARE(name) __typeof__ (&MPI_##name)(name);
	MPI_FUNCTIONS(DECLARE)
	MPI_Comm world;
	MPI_Datatype byte, uint64;
	MPI_Op sum;
};

extern struct mpi_library mpi;

/* Fills `mpi`, and initialises MPI unless the model has. It ends the process if the library is missing, or does
 * not match the launcher. */
void mpi_library_start(void);
