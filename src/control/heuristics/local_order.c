/* The local-order heuristic (the paper's section 2.4): a violation is a chain of events that starts at one in
 * progress and reaches the pending event's LP before its time.
 *
 * Learning builds a graph. A node is a kind of event, an LP and a type; an edge is a kind that it schedules, with the
 * delays. An estimate unfolds the graph into the tree of successors, breadth first, until the bounds on the
 * probability lie on one side of the threshold.
 */
#include "control/heuristic.h"
#include "control/heuristics/histogram.h"
#include "control/heuristics/key_table.h"

#include <math.h>
#include <stdlib.h>

enum {
	KINDS = 1 << 14,
	EDGES = 1 << 15,
	MOST_EDGES_OF_KIND = 64,
	TREE_NODES = 128, /* that one estimate may queue */
	TREE_EDGES = 512, /* that one estimate may follow */
	CELLS = 32,       /* into which the time between an event in progress and the pending one is divided */
};

struct edge {
	uint32_t lp, type;
	const struct edge *next;
	struct histogram delays; /* of the earliest such send of each execution */
};

struct kind {
	_Atomic uint32_t executions, edge_count;
	const struct edge *_Atomic edges;
	struct histogram other_delays; /* of the earliest send that found no room for an edge */
};

struct local_order {
	uint32_t lp_classes;
	_Atomic uint64_t kind_keys[KINDS], edge_keys[EDGES];
	struct kind kinds[KINDS];
	struct edge edges[EDGES];
};

/* A leaf of the successor tree. */
struct leaf {
	const struct kind *kind;
	double gap;           /* from its root to the pending event */
	double chance;        /* that it happens within the gap: the sum of `arrival` */
	float arrival[CELLS]; /* when */
};

struct tree {
	uint32_t pending_lp;
	double no_conflict; /* the chance that no node at the pending LP happens in time */
	double no_unknown;  /* the same for the nodes that cannot be expanded */
	int first, end;     /* the leaves that are still to be expanded */
	int edges_followed;
	struct leaf leaves[TREE_NODES];
};

static void *create(uint32_t lp_count)
{
	struct local_order *self = calloc(1, sizeof *self);
	if(self)
		self->lp_classes = (uint32_t)fmin(fmax(lp_count, 1), LP_CLASSES);
	return self;
}

static void link_edge(struct kind *kind, struct edge *edge, const struct sync_event *sent)
{
	edge->lp = sent->lp % LP_CLASSES;
	edge->type = sent->type;
	const struct edge *head = atomic_load(&kind->edges);
	do
		edge->next = head;
	while(!atomic_compare_exchange_weak(&kind->edges, &head, edge));
	count_one(&kind->edge_count);
}

/* Returns NULL if the edge is new and there is no room for it. */
static struct edge *edge_for(struct local_order *self, int kind_slot, const struct sync_event *sent)
{
	struct kind *kind = &self->kinds[kind_slot];
	const uint64_t key = make_key(kind_slot * LP_CLASSES + sent->lp % LP_CLASSES, sent->type);
	bool added = false;
	const int slot = count_of(&kind->edge_count) < MOST_EDGES_OF_KIND
	                     ? key_table_add(self->edge_keys, EDGES, key, &added)
	                     : key_table_find(self->edge_keys, EDGES, key);
	if(added)
		link_edge(kind, &self->edges[slot], sent);
	return slot == NO_SLOT ? NULL : &self->edges[slot];
}

/* The earliest send of one execution along each of its edges. */
struct first_sends {
	int count;
	struct edge *edges[MOST_EDGES_OF_KIND];
	double times[MOST_EDGES_OF_KIND];
	double other_time;
};

static void note_send(struct first_sends *sends, struct edge *edge, double time)
{
	int i = 0;
	while(i < sends->count && sends->edges[i] != edge)
		i++;
	if(!edge || i == MOST_EDGES_OF_KIND) {
		sends->other_time = fmin(sends->other_time, time);
	} else if(i < sends->count) {
		sends->times[i] = fmin(sends->times[i], time);
	} else {
		sends->edges[i] = edge;
		sends->times[sends->count++] = time;
	}
}

static void learn(void *instance, const struct sync_execution *execution)
{
	struct local_order *self = instance;
	const struct sync_event *event = &execution->event;
	const int slot = key_table_add(self->kind_keys, KINDS, make_key(event->lp % LP_CLASSES, event->type), NULL);
	if(slot == NO_SLOT || count_of(&self->kinds[slot].executions) >= SYNC_TRAINING_SAMPLES)
		return;
	count_one(&self->kinds[slot].executions);

	struct first_sends sends;
	sends.count = 0;
	sends.other_time = INFINITY;
	for(size_t i = 0; i < execution->sent_count; i++)
		note_send(&sends, edge_for(self, slot, &execution->sent[i]), execution->sent[i].time);
	for(int i = 0; i < sends.count; i++)
		histogram_add(&sends.edges[i]->delays, sends.times[i] - event->time);
	if(sends.other_time < INFINITY)
		histogram_add(&self->kinds[slot].other_delays, sends.other_time - event->time);
}

/* Returns NULL for a kind that has never run. */
static const struct kind *find_kind(const struct local_order *self, uint32_t lp, uint32_t type)
{
	const int slot = key_table_find(self->kind_keys, KINDS, make_key(lp, type));
	return slot != NO_SLOT && count_of(&self->kinds[slot].executions) ? &self->kinds[slot] : NULL;
}

/* Convolves the parent's arrival with the delays. Times are rounded down to a cell, which errs towards waiting. */
static void follow(const struct leaf *parent, const struct histogram *delays, struct leaf *child)
{
	*child = (struct leaf){.gap = parent->gap};
	float counts[CELLS];
	if(histogram_spread(delays, parent->gap, counts, CELLS) <= 0)
		return;
	const float executions = count_of(&parent->kind->executions);
	for(int start = 0; start < CELLS; start++) {
		if(parent->arrival[start] <= 0)
			continue;
		const float weight = parent->arrival[start] / executions;
		for(int delay = 0; start + delay < CELLS; delay++)
			child->arrival[start + delay] += weight * counts[delay];
	}
	for(int cell = 0; cell < CELLS; cell++)
		child->chance += child->arrival[cell];
	child->chance = fmin(child->chance, 1);
}

static void add_leaf(const struct local_order *self, struct tree *tree, uint32_t lp, uint32_t type, struct leaf *leaf)
{
	if(leaf->chance <= 0)
		return;
	leaf->kind = find_kind(self, lp, type);
	if(lp == tree->pending_lp)
		tree->no_conflict *= 1 - leaf->chance;
	else if(!leaf->kind || tree->end == TREE_NODES)
		tree->no_unknown *= 1 - leaf->chance;
	else
		tree->leaves[tree->end++] = *leaf;
}

static void expand_first_leaf(const struct local_order *self, struct tree *tree)
{
	const struct leaf *parent = &tree->leaves[tree->first++];
	struct leaf child;
	for(const struct edge *edge = atomic_load(&parent->kind->edges); edge; edge = edge->next) {
		follow(parent, &edge->delays, &child);
		add_leaf(self, tree, edge->lp, edge->type, &child);
		tree->edges_followed++;
	}
	follow(parent, &parent->kind->other_delays, &child);
	tree->no_conflict *= 1 - child.chance / self->lp_classes; /* it may have gone to any LP */
}

static double upper_bound(const struct tree *tree)
{
	double none = tree->no_conflict * tree->no_unknown;
	for(int i = tree->first; i < tree->end; i++)
		none *= 1 - tree->leaves[i].chance;
	return 1 - none;
}

static double estimate(const void *instance, const struct sync_question *question)
{
	struct tree tree; /* the leaves are too large to clear */
	tree.pending_lp = question->pending.lp % LP_CLASSES;
	tree.no_conflict = tree.no_unknown = 1;
	tree.first = tree.end = tree.edges_followed = 0;
	for(size_t i = 0; i < question->other_count; i++) {
		const struct sync_event *other = &question->others[i];
		struct leaf root = {.gap = question->pending.time - other->time, .chance = 1, .arrival = {1}};
		if(root.gap > 0)
			add_leaf(instance, &tree, other->lp % LP_CLASSES, other->type, &root);
	}

	for(;;) {
		const double lower = 1 - tree.no_conflict, upper = upper_bound(&tree);
		if(lower >= question->threshold)
			return lower;
		const bool stays_above = 1 - tree.no_conflict * tree.no_unknown >= question->threshold;
		const bool exhausted = tree.first == tree.end || tree.edges_followed >= TREE_EDGES;
		if(upper < question->threshold || stays_above || exhausted)
			return upper;
		expand_first_leaf(instance, &tree);
	}
}

const struct sync_heuristic local_order_heuristic = {"local-order", create, learn, estimate};
