/* With one rank, workers put batches straight into each other's mailboxes, and every collective is the identity. */
#include "kernel/transport/transport.h"

#include "alloc/memory.h"

struct lone_rank {
	struct transport transport;
	struct tally tally;
};

static struct batch *receive(struct transport *transport)
{
	(void)transport;
	return NULL;
}

static void begin_tally(struct transport *transport, const struct tally *own)
{
	((struct lone_rank *)transport)->tally = *own;
}

static bool end_tally(struct transport *transport, struct tally *sum)
{
	*sum = ((struct lone_rank *)transport)->tally;
	return true;
}

static void add(struct transport *transport, uint64_t *numbers, size_t count)
{
	(void)transport, (void)numbers, (void)count;
}

static void *gather(struct transport *transport, const void *bytes, size_t *size)
{
	(void)transport;
	void *copy = memory_resize(NULL, *size, 1);
	return *size ? memcpy(copy, bytes, *size) : copy;
}

static void broadcast(struct transport *transport, void *bytes, size_t size, uint32_t root)
{
	(void)transport, (void)bytes, (void)size, (void)root;
}

static void close_transport(struct transport *transport)
{
	free(transport);
}

struct transport *transport_open_threads(void)
{
	static const struct transport_methods methods = {NULL, NULL,   receive,   begin_tally,    end_tally,
	                                                 add,  gather, broadcast, close_transport};
	struct lone_rank *lone = memory_zeroed(1, sizeof *lone);
	lone->transport = (struct transport){&methods, 0, 1};
	return &lone->transport;
}
