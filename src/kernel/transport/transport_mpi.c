#include "kernel/transport/transport.h"

#include "alloc/memory.h"
#include "kernel/transport/mpi_library.h"

/* Up to FEW_RANKS, a report goes straight to every rank, on the last batch for it. So it takes one hop, and finds no
 * batch in transit. With more ranks that would be too many messages, and MPI's reduction does the work. */
enum { FEW_RANKS = 8, MOST_IN_FLIGHT = 64, LARGEST_PIECE = 1 << 30 };

enum { BATCH_TAG = 1, GATHER_TAG };

struct outgoing {
	struct batch *batch;
	int rank;
	MPI_Request request, bulk_request;
};

/* The reports of one direct tally. */
struct ballot {
	struct report sum;
	uint32_t count;
};

struct mpi_rank {
	struct transport transport;
	MPI_Comm stream; /* batches, in order; of an outsize batch only the header */
	MPI_Comm bulk;   /* everything else */

	struct batch *incoming; /* a receive into it is always posted */
	MPI_Request incoming_request;
	/* Those before `done` are finished, and those from `started` on wait for their turn. */
	struct outgoing *outgoing;
	size_t done, started, count, capacity;

	uint8_t tallies;
	struct ballot ballots[2]; /* by the tally's parity: another rank may be one ahead */

	MPI_Datatype tally_type;
	MPI_Op tally_sum;
	MPI_Request tally_request;
	struct tally own, sum;
};

static bool is_finished(MPI_Request *request, MPI_Status *status)
{
	int finished;
	mpi.Test(request, &finished, status);
	return finished;
}

static bool is_outsize(const struct batch *batch)
{
	return batch->size > BATCH_RECORD_BYTES;
}

static void start_send(struct mpi_rank *self, struct outgoing *next)
{
	struct batch *batch = next->batch;
	const int size = (int)(sizeof *batch + (is_outsize(batch) ? 0 : batch->size));
	mpi.Isend(batch, size, mpi.byte, next->rank, BATCH_TAG, self->stream, &next->request);
	if(is_outsize(batch))
		mpi.Isend(batch->records, (int)batch->size, mpi.byte, next->rank, BATCH_TAG, self->bulk,
		          &next->bulk_request);
}

static void advance_sends(struct mpi_rank *self)
{
	for(; self->done < self->started; self->done++) {
		struct outgoing *oldest = &self->outgoing[self->done];
		if(!is_finished(&oldest->request, MPI_STATUS_IGNORE) ||
		   (is_outsize(oldest->batch) && !is_finished(&oldest->bulk_request, MPI_STATUS_IGNORE)))
			break;
		batch_free(oldest->batch);
	}
	while(self->started < self->count && self->started - self->done < MOST_IN_FLIGHT)
		start_send(self, &self->outgoing[self->started++]);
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
}

static void flush(struct transport *transport)
{
	advance_sends((struct mpi_rank *)transport);
}

static void await_batch(struct mpi_rank *self)
{
	self->incoming = batch_new(BATCH_RECORD_BYTES);
	mpi.Irecv(self->incoming, sizeof *self->incoming + BATCH_RECORD_BYTES, mpi.byte, MPI_ANY_SOURCE, BATCH_TAG,
	          self->stream, &self->incoming_request);
}

static struct batch *receive_outsize(struct mpi_rank *self, struct batch *header, int rank)
{
	struct batch *batch = batch_new(header->size);
	const uint32_t capacity = batch->capacity;
	*batch = *header;
	batch->capacity = capacity;
	mpi.Recv(batch->records, (int)batch->size, mpi.byte, rank, BATCH_TAG, self->bulk, MPI_STATUS_IGNORE);
	batch_free(header);
	return batch;
}

static void count_report(struct mpi_rank *self, uint8_t tally, const struct report *report)
{
	struct ballot *ballot = &self->ballots[tally % 2];
	if(!ballot->count++)
		ballot->sum = *report;
	report_merge(&ballot->sum, report);
}

static struct batch *receive(struct transport *transport)
{
	struct mpi_rank *self = (struct mpi_rank *)transport;
	advance_sends(self);
	for(MPI_Status status; is_finished(&self->incoming_request, &status);) {
		struct batch *batch = self->incoming;
		batch->capacity = BATCH_RECORD_BYTES;
		await_batch(self);
		if(batch->has_report)
			count_report(self, batch->tally, &batch->report);
		if(batch->size)
			return is_outsize(batch) ? receive_outsize(self, batch, status.MPI_SOURCE) : batch;
		batch_free(batch);
	}
	return NULL;
}

/* The last batch that waits to go to a rank; an empty one if there was none. */
static struct batch *last_batch_for(struct mpi_rank *self, uint32_t rank)
{
	for(size_t i = self->count; i-- > self->started;)
		if(self->outgoing[i].rank == (int)rank)
			return self->outgoing[i].batch;
	struct batch *empty = batch_new(0);
	send(&self->transport, rank, empty);
	return empty;
}

static void begin_direct_tally(struct transport *transport, const struct tally *own)
{
	struct mpi_rank *self = (struct mpi_rank *)transport;
	count_report(self, ++self->tallies, &own->report);
	for(uint32_t i = 1; i < transport->ranks; i++) {
		struct batch *batch = last_batch_for(self, (transport->rank + i) % transport->ranks);
		batch->has_report = true;
		batch->tally = self->tallies;
		batch->report = own->report;
	}
	advance_sends(self);
}

/* The caller may go on to a blocking collective, so its own reports must be under way. */
static bool end_direct_tally(struct transport *transport, struct tally *sum)
{
	struct mpi_rank *self = (struct mpi_rank *)transport;
	struct ballot *ballot = &self->ballots[self->tallies % 2];
	if(ballot->count < transport->ranks || self->started < self->count)
		return false;
	ballot->count = 0;
	*sum = (struct tally){ballot->sum, 0};
	return true;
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

static void begin_reduced_tally(struct transport *transport, const struct tally *own)
{
	struct mpi_rank *self = (struct mpi_rank *)transport;
	advance_sends(self);
	self->own = *own;
	mpi.Iallreduce(&self->own, &self->sum, 1, self->tally_type, self->tally_sum, self->bulk, &self->tally_request);
}

static bool end_reduced_tally(struct transport *transport, struct tally *sum)
{
	struct mpi_rank *self = (struct mpi_rank *)transport;
	if(!is_finished(&self->tally_request, MPI_STATUS_IGNORE))
		return false;
	*sum = self->sum;
	return true;
}

static void add(struct transport *transport, uint64_t *numbers, size_t count)
{
	mpi.Allreduce(MPI_IN_PLACE, numbers, (int)count, mpi.uint64, mpi.sum, ((struct mpi_rank *)transport)->bulk);
}

/* MPI counts in ints. */
static int piece_of(size_t size)
{
	return size < LARGEST_PIECE ? (int)size : LARGEST_PIECE;
}

static void *gather(struct transport *transport, const void *bytes, size_t *size)
{
	MPI_Comm communicator = ((struct mpi_rank *)transport)->bulk;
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
		          ((struct mpi_rank *)transport)->bulk);
}

static void close_transport(struct transport *transport)
{
	struct mpi_rank *self = (struct mpi_rank *)transport;
	while(self->done < self->count)
		advance_sends(self);
	mpi.Cancel(&self->incoming_request);
	mpi.Wait(&self->incoming_request, MPI_STATUS_IGNORE);
	batch_free(self->incoming);
	batch_free_spares();
	mpi.Op_free(&self->tally_sum);
	mpi.Type_free(&self->tally_type);
	mpi.Comm_free(&self->stream);
	mpi.Comm_free(&self->bulk);
	free(self->outgoing);
	free(self);
}

struct transport *transport_open_mpi(void)
{
	static const struct transport_methods for_few = {send, flush,  receive,   begin_direct_tally, end_direct_tally,
	                                                 add,  gather, broadcast, close_transport};
	static const struct transport_methods for_many = {
	    send, flush, receive, begin_reduced_tally, end_reduced_tally, add, gather, broadcast, close_transport};
	mpi_library_start();

	int rank, ranks;
	struct mpi_rank *self = memory_zeroed(1, sizeof *self);
	mpi.Comm_dup(mpi.world, &self->stream);
	mpi.Comm_dup(mpi.world, &self->bulk);
	mpi.Comm_rank(self->bulk, &rank);
	mpi.Comm_size(self->bulk, &ranks);
	mpi.Type_contiguous(sizeof(struct tally), mpi.byte, &self->tally_type);
	mpi.Type_commit(&self->tally_type);
	mpi.Op_create(sum_tallies, 1, &self->tally_sum);
	await_batch(self);
	self->transport = (struct transport){ranks <= FEW_RANKS ? &for_few : &for_many, rank, ranks};
	return &self->transport;
}
