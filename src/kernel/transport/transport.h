/* How the ranks of a run reach each other. Only the thread that started the run calls a transport. */
#pragma once

#include "kernel/transport/batch.h"

struct tally {
	struct report report;
	int64_t in_transit; /* batches sent, less batches received */
};

struct transport;

struct transport_methods {
	/* None blocks. Batches to one rank arrive in order; the transport frees those that it is given. They
	 * may not leave before the next flush, receive or tally. */
	void (*send)(struct transport *transport, uint32_t rank, struct batch *batch);
	void (*flush)(struct transport *transport);
	struct batch *(*receive)(struct transport *transport);

	/* Combines one tally of each rank, without blocking. `end_tally` is polled, between receives, until
	 * it returns true. */
	void (*begin_tally)(struct transport *transport, const struct tally *own);
	bool (*end_tally)(struct transport *transport, struct tally *sum);

	/* These block, and all ranks call them together. `gather` returns a block to free: on rank 0 the bytes of all
	 * ranks in order, elsewhere none. */
	void (*add)(struct transport *transport, uint64_t *numbers, size_t count);
	void *(*gather)(struct transport *transport, const void *bytes, size_t *size);
	void (*broadcast)(struct transport *transport, void *bytes, size_t size, uint32_t root);
	void (*close)(struct transport *transport);
};

struct transport {
	const struct transport_methods *methods;
	uint32_t rank, ranks;
};

/* The transport of a run whose workers are all threads of this process. */
struct transport *transport_open_threads(void);

/* Ends the process with a message if MPI cannot be used. */
struct transport *transport_open_mpi(void);

/* For ranks that are all about to exit, with their transports closed. Otherwise a launcher takes the first exit with a
 * status for a crash, and kills the rest. */
void transport_leave_together(void);

static inline void report_merge(struct report *sum, const struct report *part)
{
	sum->earliest = moment_earlier(sum->earliest, part->earliest);
	sum->wants_barrier |= part->wants_barrier;
}
