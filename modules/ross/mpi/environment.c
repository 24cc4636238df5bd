/* The process and its communicators. */
#include "ross/mpi/rank.h"

static bool is_started, is_finished;
static MPI_Comm newest_comm = MPI_COMM_SELF;

void ross_mpi_check_rank(int rank, MPI_Comm comm)
{
	if(comm <= MPI_COMM_NULL || comm > newest_comm)
		ross_fail("gave MPI a communicator that does not exist; was a file compiled with another mpi.h than "
		          "that of --api=ross?");
	if(rank)
		ross_fail("named MPI rank %d, but a ROSS model sees only rank 0", rank);
}

int MPI_Init(int *count, char ***arguments)
{
	(void)count, (void)arguments;
	is_started = true;
	return MPI_SUCCESS;
}

int MPI_Init_thread(int *count, char ***arguments, int required, int *provided)
{
	*provided = ROSS_MIN(required, MPI_THREAD_SERIALIZED);
	return MPI_Init(count, arguments);
}

int MPI_Initialized(int *answer)
{
	*answer = is_started;
	return MPI_SUCCESS;
}

int MPI_Finalize(void)
{
	is_finished = true;
	return MPI_SUCCESS;
}

int MPI_Finalized(int *answer)
{
	*answer = is_finished;
	return MPI_SUCCESS;
}

int MPI_Abort(MPI_Comm comm, int status)
{
	(void)comm;
	exit(status);
}

int MPI_Get_version(int *version, int *subversion)
{
	*version = MPI_VERSION;
	*subversion = MPI_SUBVERSION;
	return MPI_SUCCESS;
}

int MPI_Get_processor_name(char *name, int *length)
{
	if(gethostname(name, MPI_MAX_PROCESSOR_NAME))
		return errno;
	*length = (int)strlen(name);
	return MPI_SUCCESS;
}

int MPI_Error_string(int code, char *text, int *length)
{
	*length = snprintf(text, MPI_MAX_ERROR_STRING, "%s", strerror(code));
	return MPI_SUCCESS;
}

double MPI_Wtime(void)
{
	struct timespec now;
	clock_gettime(CLOCK_MONOTONIC, &now);
	return (double)now.tv_sec + (double)now.tv_nsec * MPI_Wtick();
}

double MPI_Wtick(void)
{
	return 1e-9;
}

int MPI_Comm_rank(MPI_Comm comm, int *rank)
{
	ross_mpi_check_rank(*rank = 0, comm);
	return MPI_SUCCESS;
}

int MPI_Comm_size(MPI_Comm comm, int *size)
{
	*size = 1;
	ross_mpi_check_rank(0, comm);
	return MPI_SUCCESS;
}

int MPI_Comm_split(MPI_Comm comm, int colour, int key, MPI_Comm *part)
{
	(void)key;
	ross_mpi_check_rank(0, comm);
	*part = colour == MPI_UNDEFINED ? MPI_COMM_NULL : ++newest_comm;
	return MPI_SUCCESS;
}

int MPI_Comm_split_type(MPI_Comm comm, int type, int key, MPI_Info info, MPI_Comm *part)
{
	(void)info;
	return MPI_Comm_split(comm, type, key, part);
}

int MPI_Comm_dup(MPI_Comm comm, MPI_Comm *copy)
{
	return MPI_Comm_split(comm, 0, 0, copy);
}

int MPI_Comm_free(MPI_Comm *comm)
{
	ross_mpi_check_rank(0, *comm);
	*comm = MPI_COMM_NULL;
	return MPI_SUCCESS;
}

int MPI_Comm_set_errhandler(MPI_Comm comm, MPI_Errhandler handler)
{
	(void)handler;
	ross_mpi_check_rank(0, comm);
	return MPI_SUCCESS;
}
