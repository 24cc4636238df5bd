/* With one rank, each is a copy or nothing. */
#include "ross/mpi/rank.h"

static int copy(struct buffer to, struct buffer from, int root, MPI_Comm comm)
{
	ross_mpi_check_rank(root, comm);
	if(from.start == MPI_IN_PLACE || to.start == MPI_IN_PLACE)
		return MPI_SUCCESS;
	char *bytes = ross_mpi_pack(from);
	ross_mpi_unpack(to, bytes, ross_mpi_size(from));
	free(bytes);
	return MPI_SUCCESS;
}

static struct buffer first_part(const void *start, const int *counts, const int *places, MPI_Datatype type)
{
	return start == MPI_IN_PLACE ? (struct buffer){.start = start}
	                             : (struct buffer){ross_mpi_element(start, *places, type), *counts, type};
}

int MPI_Op_create(MPI_User_function *function, int commutes, MPI_Op *op)
{
	(void)function, (void)commutes;
	*op = REWARP_MPI_USER_OP;
	return MPI_SUCCESS;
}

int MPI_Op_free(MPI_Op *op)
{
	*op = MPI_OP_NULL;
	return MPI_SUCCESS;
}

int MPI_Barrier(MPI_Comm comm)
{
	ross_mpi_check_rank(0, comm);
	return MPI_SUCCESS;
}

int MPI_Bcast(void *data, int count, MPI_Datatype type, int root, MPI_Comm comm)
{
	(void)data, (void)count, (void)type;
	ross_mpi_check_rank(root, comm);
	return MPI_SUCCESS;
}

int MPI_Reduce(const void *from, void *to, int count, MPI_Datatype type, MPI_Op op, int root, MPI_Comm comm)
{
	(void)op;
	return MPI_Gather(from, count, type, to, count, type, root, comm);
}

int MPI_Allreduce(const void *from, void *to, int count, MPI_Datatype type, MPI_Op op, MPI_Comm comm)
{
	return MPI_Reduce(from, to, count, type, op, 0, comm);
}

int MPI_Reduce_scatter(const void *from, void *to, const int *counts, MPI_Datatype type, MPI_Op op, MPI_Comm comm)
{
	return MPI_Reduce(from, to, *counts, type, op, 0, comm);
}

int MPI_Scan(const void *from, void *to, int count, MPI_Datatype type, MPI_Op op, MPI_Comm comm)
{
	return MPI_Reduce(from, to, count, type, op, 0, comm);
}

/* Rank 0 gets nothing. */
int MPI_Exscan(const void *from, void *to, int count, MPI_Datatype type, MPI_Op op, MPI_Comm comm)
{
	(void)from, (void)op;
	return MPI_Bcast(to, count, type, 0, comm);
}

int MPI_Gather(const void *from, int count, MPI_Datatype type, void *to, int to_count, MPI_Datatype to_type, int root,
               MPI_Comm comm)
{
	return copy((struct buffer){to, to_count, to_type}, (struct buffer){from, count, type}, root, comm);
}

int MPI_Gatherv(const void *from, int count, MPI_Datatype type, void *to, const int *to_counts, const int *to_places,
                MPI_Datatype to_type, int root, MPI_Comm comm)
{
	return copy(first_part(to, to_counts, to_places, to_type), (struct buffer){from, count, type}, root, comm);
}

int MPI_Allgather(const void *from, int count, MPI_Datatype type, void *to, int to_count, MPI_Datatype to_type,
                  MPI_Comm comm)
{
	return MPI_Gather(from, count, type, to, to_count, to_type, 0, comm);
}

int MPI_Allgatherv(const void *from, int count, MPI_Datatype type, void *to, const int *to_counts, const int *to_places,
                   MPI_Datatype to_type, MPI_Comm comm)
{
	return MPI_Gatherv(from, count, type, to, to_counts, to_places, to_type, 0, comm);
}

int MPI_Scatter(const void *from, int count, MPI_Datatype type, void *to, int to_count, MPI_Datatype to_type, int root,
                MPI_Comm comm)
{
	return MPI_Gather(from, count, type, to, to_count, to_type, root, comm);
}

int MPI_Scatterv(const void *from, const int *counts, const int *places, MPI_Datatype type, void *to, int to_count,
                 MPI_Datatype to_type, int root, MPI_Comm comm)
{
	return copy((struct buffer){to, to_count, to_type}, first_part(from, counts, places, type), root, comm);
}

int MPI_Alltoall(const void *from, int count, MPI_Datatype type, void *to, int to_count, MPI_Datatype to_type,
                 MPI_Comm comm)
{
	return MPI_Gather(from, count, type, to, to_count, to_type, 0, comm);
}

int MPI_Alltoallv(const void *from, const int *counts, const int *places, MPI_Datatype type, void *to,
                  const int *to_counts, const int *to_places, MPI_Datatype to_type, MPI_Comm comm)
{
	return copy(first_part(to, to_counts, to_places, to_type), first_part(from, counts, places, type), 0, comm);
}
