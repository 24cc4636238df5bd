#include "kernel/barrier/rank_warning.h"

#include "alloc/memory.h"
#include "kernel/model/naming.h"
#include "tracking/shared.h"

/* A variable of the model, or a whole range of other shared memory. */
struct piece {
	const char *start;
	size_t size;
	uint64_t before, after_first, after; /* hashes */
};

struct pieces {
	struct piece *all; /* the variables come first, and are the same on every rank */
	size_t count, capacity, variable_count;
};

static __attribute__((no_sanitize("address"))) uint64_t hash_of(const struct piece *piece)
{
	typedef uint64_t unaligned __attribute__((aligned(1), may_alias));
	uint64_t hash = 0;
	size_t i = 0;
	for(; i + sizeof hash <= piece->size; i += sizeof hash)
		hash = fold_product(hash ^ *(const unaligned *)(piece->start + i), GOLDEN_RATIO_BITS) + 1;
	for(; i < piece->size; i++)
		hash = fold_product(hash ^ (uint8_t)piece->start[i], GOLDEN_RATIO_BITS) + 1;
	return hash;
}

static void add_piece(struct pieces *pieces, const char *start, size_t size)
{
	MEMORY_RESERVE(pieces->all, pieces->count, pieces->capacity);
	struct piece *piece = &pieces->all[pieces->count++];
	*piece = (struct piece){.start = start, .size = size};
	piece->before = piece->after_first = hash_of(piece);
}

static void add_range(const char *start, size_t size, const char *name, void *pieces)
{
	(void)name;
	const struct model_span *spans;
	for(size_t i = rewritten_data(&spans); i--;)
		if(start == spans[i].start)
			return;
	add_piece(pieces, start, size);
}

static bool is_wanted(const struct leader *leader)
{
	return leader->rank->placement.ranks > 1 && leader->rank->settings.watches_sharing && !leader->has_warned;
}

void rank_warning_before_sweep(struct leader *leader)
{
	if(!is_wanted(leader))
		return;
	struct pieces *pieces = leader->pieces = memory_zeroed(1, sizeof *pieces);
	const struct model_variable *variables;
	pieces->variable_count = rewritten_variables(&variables);
	for(size_t i = 0; i < pieces->variable_count; i++)
		add_piece(pieces, variables[i].address, variables[i].size);
	shared_each(add_range, pieces);
}

void rank_warning_after_first_lp(struct leader *leader)
{
	const struct pieces *pieces = leader->pieces;
	for(size_t i = 0; pieces && leader->rank->slots.count > 1 && i < pieces->variable_count; i++)
		pieces->all[i].after_first = hash_of(&pieces->all[i]);
}

/* The sweep may have unmapped a range. */
static void hash_again(struct piece *piece)
{
	const bool is_there = shared_name_at(piece->start) && shared_name_at(piece->start + piece->size - 1);
	piece->after = is_there ? hash_of(piece) : piece->before;
}

/* Returns the first piece whose change can matter, or NULL. */
static const struct piece *find_change(struct leader *leader, const struct pieces *pieces)
{
	uint64_t *changes = memory_zeroed(pieces->variable_count, sizeof *changes);
	for(size_t i = 0; i < pieces->count; i++)
		hash_again(&pieces->all[i]);
	for(size_t i = 0; i < pieces->variable_count; i++)
		changes[i] = pieces->all[i].after == pieces->all[i].before ? 0 : pieces->all[i].after;
	gateway_add(&leader->gateway, changes, pieces->variable_count);

	const struct piece *found = NULL;
	for(size_t i = pieces->count; i--;) {
		const struct piece *piece = &pieces->all[i];
		const bool is_alike_everywhere = i < pieces->variable_count && piece->after == piece->after_first &&
		                                 changes[i] == piece->after * leader->rank->placement.ranks;
		found = piece->after != piece->before && !is_alike_everywhere ? piece : found;
	}
	free(changes);
	return found;
}

/* The first rank that has something to say speaks for all. */
static void warn_once(struct leader *leader, const char *who, const char *deed)
{
	const struct moment own = {deed ? leader->rank->number : NEVER.time, 0};
	const double speaker = gateway_earliest(&leader->gateway, own).time;
	leader->has_warned = speaker < NEVER.time;
	if(speaker != leader->rank->number)
		return;
	progress_hide(&leader->rank->outlet->progress);
	fprintf(
	    stderr,
	    "rewarp: warning: %s %s, of which each rank has its own copy, so the result may differ from that of one "
	    "rank; keep it in an LP's state, or set it up before the run\n",
	    who, deed);
}

void rank_warning_after_sweep(struct leader *leader, const char *sweep)
{
	struct pieces *pieces = leader->pieces;
	if(!pieces)
		return;
	const struct piece *piece = find_change(leader, pieces);
	struct words deed;
	if(piece) {
		const bool is_variable = piece < pieces->all + pieces->variable_count;
		snprintf(deed.text, sizeof deed.text, "writes %.300s",
		         is_variable ? naming_place(leader->rank->sharing, piece->start).text
		                     : shared_name_at(piece->start));
	}
	warn_once(leader, sweep, piece ? deed.text : NULL);
	free(pieces->all);
	free(pieces);
	leader->pieces = NULL;
}

void rank_warning_after_barrier(struct leader *leader)
{
	const struct sharing *sharing = leader->rank->sharing;
	const bool has_written = sharing->first_write.reach;
	if(is_wanted(leader))
		warn_once(leader, leader->decision.asks ? "the termination predicate" : "an event",
		          has_written ? naming_reason(sharing, &sharing->first_write).text : NULL);
}
