/* Rewarp's state manager under an event loop of its own. Orders reach some shops over a network that delays them.
 * Each shop handles an order as soon as it comes, and rolls back when an earlier one turns up.
 *
 *     rewarp-cc --api=state state_loop.c -o state_loop
 *     ./state_loop [TRACKER [POLICY [LONGEST_DELAY]]]
 *
 * The output is the same for all arguments. With a longest delay of 0 nothing rolls back.
 */
#include <rewarp/state.h>

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum { SHOPS = 4, ORDERS = 4000, PRODUCTS = 8192 };

/* The model: plain C, with no code to save or undo anything. */
struct parcel {
	struct parcel *below;
	uint64_t label;
};

struct shop {
	struct parcel *pile;
	uint64_t shipped, sold[PRODUCTS];
};

struct order {
	int time, arrival, shop, product;
};

static struct shop *shops[SHOPS];

static void open_shop(void *place)
{
	*(struct shop **)place = calloc(1, sizeof(struct shop));
}

static void handle_order(void *argument)
{
	const struct order *order = argument;
	struct shop *shop = shops[order->shop];
	struct parcel *parcel = malloc(sizeof *parcel);
	*parcel = (struct parcel){shop->pile, shop->sold[order->product] += order->time};
	shop->pile = parcel;
	while(order->product % 7 == 0 && (parcel = shop->pile)) {
		shop->shipped = shop->shipped * 31 + parcel->label;
		shop->pile = parcel->below;
		free(parcel);
	}
}

/* The simulator. An LP's history is the orders that it has received, by time. */
struct lp {
	struct rewarp_state *state;
	struct order *history[ORDERS];
	uint64_t count;
};

/* Returns whether the order was a straggler. */
static int deliver(struct lp *lp, struct order *order)
{
	uint64_t place = lp->count++;
	for(; place && lp->history[place - 1]->time > order->time; place--)
		lp->history[place] = lp->history[place - 1];
	lp->history[place] = order;

	for(uint64_t next = rewarp_state_restore(lp->state, order->time); next < lp->count; next++)
		rewarp_state_run(lp->state, lp->history[next]->time, handle_order, lp->history[next]);
	return place < lp->count - 1;
}

static int by_arrival(const void *left, const void *right)
{
	return ((const struct order *)left)->arrival - ((const struct order *)right)->arrival;
}

int main(int count, char **words)
{
	static struct lp lps[SHOPS];
	static struct order orders[ORDERS];
	const int longest_delay = count > 3 ? abs(atoi(words[3])) : 20;
	const char *refusal = rewarp_state_start(count > 1 ? words[1] : NULL, count > 2 ? words[2] : NULL);
	if(refusal) {
		fprintf(stderr, "state_loop: %s\n", refusal);
		return EXIT_FAILURE;
	}
	for(int i = 0; i < SHOPS; i++)
		lps[i].state = rewarp_state_create(open_shop, &shops[i]);
	for(int time = 0; time < ORDERS; time++)
		orders[time] =
		    (struct order){time, time + rand() % (longest_delay + 1), rand() % SHOPS, rand() % PRODUCTS};
	qsort(orders, ORDERS, sizeof *orders, by_arrival);

	int rollbacks = 0;
	for(struct order *order = orders; order < orders + ORDERS; order++) {
		rollbacks += deliver(&lps[order->shop], order);
		rewarp_state_prune(lps[order->shop].state, order->arrival - longest_delay);
	}
	for(int i = 0; i < SHOPS; i++) {
		printf("shop %d: checksum %016" PRIx64 "\n", i, shops[i]->shipped);
		rewarp_state_destroy(lps[i].state);
	}
	fprintf(stderr, "rollbacks: %d\n", rollbacks);
	return EXIT_SUCCESS;
}
