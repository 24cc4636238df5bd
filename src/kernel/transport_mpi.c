/* Open MPI is loaded only under a launcher, so that other runs neither need the library nor wait for it. */
#include "kernel/transport.h"

#include "alloc/memory.h"

#include <dlfcn.h>
#include <mpi.h>
#include <stdio.h>

enum { MOST_IN_FLIGHT = 64, BATCH_TAG = 1, GATHER_TAG, LARGEST_PIECE = 1 << 30 };

/* clang-format off */
#define MPI_FUNCTIONS(X)                                                                                               \
	X(Allreduce) X(Bcast) X(Comm_dup) X(Comm_free) X(Comm_rank) X(Comm_size) X(Finalize) X(Finalized) X(Get_count)  \
	X(Iallreduce) X(Init_thread) X(Initialized) X(Iprobe) X(Isend) X(Op_create) X(Op_free) X(Recv) X(Send) X(Test)  \
	X(Type_commit) X(Type_contiguous) X(Type_free)
/* clang-format on */

static struct {
#define DECLARE(name) __typeof__ (&MPI_##name)(name);
	MPI_FUNCTIONS(DECLARE)
	MPI_Comm world;
	MPI_Datatype byte, uint64;
	MPI_Op sum;
} mpi;

struct outgoing {
	struct batch *batch;
	int rank;
	MPI_Request request;
};

struct mpi_rank {
	struct transport transport;
	MPI_Comm communicator;
	MPI_Datatype tally_type;
	MPI_Op tally_sum;
	MPI_Request tally_request;
	struct tally own, sum;
	/* Those before `done` are finished, and those from `started` on wait for their turn. */
	struct outgoing *outgoing;
	size_t done, started, count, capacity;
};

static void *must_find(void *found)
{
	if(!found) {
		fprintf(stderr, "rewarp: started as %u ranks, but cannot load Open MPI: %s\n", launcher_ranks(),
		        dlerror());
		exit(EXIT_FAILURE);
	}
	return found;
}

static void load_library(void)
{
	void *library = must_find(dlopen(REWARP_MPI_LIBRARY, RTLD_NOW | RTLD_GLOBAL));
	/* A model that links MPI itself has its own copies of the predefined handles, which this order finds first. */
#define FIND(name) must_find(dlsym(RTLD_DEFAULT, name))
#define LOAD(name) mpi.name = must_find(dlsym(library, "MPI_" #name));
	MPI_FUNCTIONS(LOAD)
	mpi.world = FIND("ompi_mpi_comm_world");
	mpi.byte = FIND("ompi_mpi_byte");
	mpi.uint64 = FIND("ompi_mpi_uint64_t");
	mpi.sum = FIND("ompi_mpi_op_sum");
}

static void advance_sends(struct mpi_rank *self)
{
	for(int finished = 1; self->done < self->started; self->done++) {
		mpi.Test(&self->outgoing[self->done].request, &finished, MPI_STATUS_IGNORE);
		if(!finished)
			break;
		batch_free(self->outgoing[self->done].batch);
	}
	for(; self->started < self->count && self->started - self->done < MOST_IN_FLIGHT; self->started++) {
		struct outgoing *next = &self->outgoing[self->started];
		mpi.Isend(next->batch, (int)(sizeof *next->batch + next->batch->size), mpi.byte, next->rank, BATCH_TAG,
		          self->communicator, &next->request);
	}
	if(2 * self->done > self->count) {
		self->count -= self->done;
		self->started -= self->done;
		memmove(self->outgoing, self->outgoing + self->done, self->count * sizeof *self->outgoing);
		self->done = 0;
	}
}

static void send(struct transport *transport, uint32_t rank, struct batch *batch)
{
	struct mpi_rank *self = (struct mpi_rank *)transport;
	MEMORY_RESERVE(self->outgoing, self->count, self->capacity);
	self->outgoing[self->count++] = (struct outgoing){.batch = batch, .rank = (int)rank};
	advance_sends(self);
}

static struct batch *receive(struct transport *transport)
{
	struct mpi_rank *self = (struct mpi_rank *)transport;
	advance_sends(self);
	MPI_Status status;
	int waiting, size;
	mpi.Iprobe(MPI_ANY_SOURCE, BATCH_TAG, self->communicator, &waiting, &status);
	if(!waiting)
		return NULL;
	mpi.Get_count(&status, mpi.byte, &size);
	struct batch *batch = batch_new(size - sizeof *batch);
	const uint32_t capacity = batch->capacity;
	mpi.Recv(batch, size, mpi.byte, status.MPI_SOURCE, BATCH_TAG, self->communicator, MPI_STATUS_IGNORE);
	batch->capacity = capacity;
	return batch;
}

static void sum_tallies(void *parts, void *sums, int *count, MPI_Datatype *type)
{
	(void)type;
	const struct tally *part = parts;
	for(struct tally *sum = sums; sum < (struct tally *)sums + *count; sum++, part++) {
		report_merge(&sum->report, &part->report);
		sum->in_transit += part->in_transit;
	}
}

static void begin_tally(struct transport *transport, const struct tally *own)
{
	struct mpi_rank *self = (struct mpi_rank *)transport;
	self->own = *own;
	mpi.Iallreduce(&self->own, &self->sum, 1, self->tally_type, self->tally_sum, self->communicator,
	               &self->tally_request);
}

static bool end_tally(struct transport *transport, struct tally *sum)
{
	struct mpi_rank *self = (struct mpi_rank *)transport;
	int finished;
	mpi.Test(&self->tally_request, &finished, MPI_STATUS_IGNORE);
	if(finished)
		*sum = self->sum;
	return finished;
}

static void add(struct transport *transport, uint64_t *numbers, size_t count)
{
	mpi.Allreduce(MPI_IN_PLACE, numbers, (int)count, mpi.uint64, mpi.sum,
	              ((struct mpi_rank *)transport)->communicator);
}

/* MPI counts in ints. */
static int piece_of(size_t size)
{
	return size < LARGEST_PIECE ? (int)size : LARGEST_PIECE;
}

static void *gather(struct transport *transport, const void *bytes, size_t *size)
{
	MPI_Comm communicator = ((struct mpi_rank *)transport)->communicator;
	if(transport->rank) {
		mpi.Send(size, 1, mpi.uint64, 0, GATHER_TAG, communicator);
		for(size_t sent = 0; sent < *size; sent += LARGEST_PIECE)
			mpi.Send((const char *)bytes + sent, piece_of(*size - sent), mpi.byte, 0, GATHER_TAG,
			         communicator);
		*size = 0;
		return NULL;
	}
	char *all = memory_resize(NULL, *size, 1);
	if(*size)
		memcpy(all, bytes, *size);
	for(int rank = 1; rank < (int)transport->ranks; rank++) {
		size_t more;
		mpi.Recv(&more, 1, mpi.uint64, rank, GATHER_TAG, communicator, MPI_STATUS_IGNORE);
		all = memory_resize(all, *size + more, 1);
		for(size_t got = 0; got < more; got += LARGEST_PIECE)
			mpi.Recv(all + *size + got, piece_of(more - got), mpi.byte, rank, GATHER_TAG, communicator,
			         MPI_STATUS_IGNORE);
		*size += more;
	}
	return all;
}

static void broadcast(struct transport *transport, void *bytes, size_t size, uint32_t root)
{
	for(size_t sent = 0; sent < size; sent += LARGEST_PIECE)
		mpi.Bcast((char *)bytes + sent, piece_of(size - sent), mpi.byte, (int)root,
		          ((struct mpi_rank *)transport)->communicator);
}

static void close_transport(struct transport *transport)
{
	struct mpi_rank *self = (struct mpi_rank *)transport;
	while(self->done < self->count)
		advance_sends(self);
	mpi.Op_free(&self->tally_sum);
	mpi.Type_free(&self->tally_type);
	mpi.Comm_free(&self->communicator);
	free(self->outgoing);
	free(self);
}

/* MPI starts only once in a process, and a model may run several simulations, so it lasts until the exit. A rank that
 * leaves in the middle of a run must not wait for the others. */
static void finalize(int status, void *unused)
{
	(void)unused;
	int finalized;
	mpi.Finalized(&finalized);
	if(!finalized && !status)
		mpi.Finalize();
}

struct transport *transport_open_mpi(void)
{
	static const struct transport_methods methods = {send, receive, begin_tally, end_tally,
	                                                 add,  gather,  broadcast,   close_transport};
	load_library();
	int started, provided, rank, ranks;
	mpi.Initialized(&started);
	if(!started) {
		mpi.Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
		on_exit(finalize, NULL);
	}

	struct mpi_rank *self = memory_zeroed(1, sizeof *self);
	mpi.Comm_dup(mpi.world, &self->communicator);
	mpi.Comm_rank(self->communicator, &rank);
	mpi.Comm_size(self->communicator, &ranks);
	mpi.Type_contiguous(sizeof(struct tally), mpi.byte, &self->tally_type);
	mpi.Type_commit(&self->tally_type);
	mpi.Op_create(sum_tallies, 1, &self->tally_sum);
	self->transport = (struct transport){&methods, rank, ranks};
	return &self->transport;
}
