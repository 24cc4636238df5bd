#include "kernel/sharing/claims.h"

#include "alloc/memory.h"
#include "kernel/settings/settings.h"
#include "kernel/sharing/lock.h"

enum { SPARE_CLAIMS = 1 << 20 };

uint32_t claims_epoch;

static struct claim *spares; /* for a line's second LP and later ones */
static _Atomic uint32_t spares_used;

#define LOAD(field) atomic_load_explicit(&(field), memory_order_acquire)
#define STORE(field, value) atomic_store_explicit(&(field), value, memory_order_release)

static struct claim *next_claim(const struct claim *claim)
{
	return LOAD(claim->next) ? &spares[LOAD(claim->next)] : NULL;
}

/* Only an LP's worker changes its claim, so that may read it without the lock. */
static inline struct claim *claim_of(struct line *line, uint32_t lp, byte_mask bytes)
{
	const uint32_t hint = LOAD(line->hints[__builtin_ctzll(bytes) / sizeof(loose_word)]);
	struct claim *claim = hint && spares[hint].lp == lp ? &spares[hint] : &line->first;
	while(claim && claim->lp != lp)
		claim = next_claim(claim);
	return claim;
}

/* Whoever comes first has the first claim, if only an empty one. */
static void lock_line(struct line *line, uint32_t lp)
{
	spin_lock(&line->lock);
	if(line_is_current(line))
		return;
	line->first.bytes = line->first.changed = 0;
	line->first.lp = lp;
	STORE(line->first.next, 0);
	for(size_t i = 0; i < COUNT_OF(line->hints); i++)
		STORE(line->hints[i], 0);
	STORE(line->public_bytes, 0);
	STORE(line->tally, 0);
	STORE(line->tally_goes_on, 0);
	STORE(line->tally_is_real, 0);
	STORE(line->epoch, claims_epoch);
}

static struct claim sum_of_others(struct line *line, const struct claim *own)
{
	struct claim sum = {.bytes = 0};
	for(const struct claim *claim = &line->first; claim; claim = next_claim(claim)) {
		sum.bytes |= claim == own ? 0 : claim->bytes;
		sum.changed |= claim == own ? 0 : claim->changed;
	}
	return sum;
}

static struct claim *add_claim(struct line *line, uint32_t lp)
{
	const uint32_t index = LOAD(spares_used) < SPARE_CLAIMS - MOST_THREADS ? ++spares_used : 0;
	if(!index)
		return NULL;
	spares[index].bytes = spares[index].changed = 0;
	spares[index].lp = lp;
	STORE(spares[index].next, LOAD(line->first.next));
	STORE(line->first.next, index);
	return &spares[index];
}

static struct holding holding_of(const struct line *line, const struct claim *own)
{
	return (struct holding){own ? own->bytes : 0, LOAD(line->public_bytes), own ? own->changed : 0};
}

static struct holding read_under_lock(struct line *line, uint32_t lp, byte_mask bytes)
{
	struct claim *own = claim_of(line, lp, bytes);
	const struct claim others = sum_of_others(line, own);
	const byte_mask unclaimed = bytes & ~others.bytes;
	if(bytes & (others.changed | LOAD(line->tally)) || (unclaimed && !own && !(own = add_claim(line, lp))))
		return (struct holding){0};
	if(unclaimed)
		own->bytes |= unclaimed;
	FOR_EACH_WORD(offset, own == &line->first ? 0 : unclaimed)
	STORE(line->hints[offset / sizeof(loose_word)], own - spares);
	STORE(line->public_bytes, LOAD(line->public_bytes) | (bytes & others.bytes));
	return holding_of(line, own);
}

static __attribute__((noinline)) struct holding read_anew(struct line *line, uint32_t lp, byte_mask bytes)
{
	lock_line(line, lp);
	const struct holding holding = read_under_lock(line, lp, bytes);
	spin_unlock(&line->lock);
	return holding;
}

struct holding claims_read(struct line *line, uint32_t lp, byte_mask bytes)
{
	if(line_is_current(line)) {
		const struct holding holding =
		    holding_of(line, bytes & ~LOAD(line->public_bytes) ? claim_of(line, lp, bytes) : NULL);
		if(!(bytes & ~(holding.own | holding.public_bytes)))
			return holding;
	}
	return read_anew(line, lp, bytes);
}

bool claims_change(struct line *line, uint32_t lp, byte_mask bytes)
{
	struct claim *own = claim_of(line, lp, bytes);
	if(!own || !(bytes & ~own->changed))
		return own;
	spin_lock(&line->lock);
	const bool is_granted = !(bytes & LOAD(line->public_bytes));
	if(is_granted) {
		own->changed |= bytes;
		line->was_owned |= bytes;
	}
	spin_unlock(&line->lock);
	return is_granted;
}

bool claims_are_private(struct line *line, uint32_t lp, byte_mask bytes)
{
	const struct claim *own =
	    line_is_current(line) && !(bytes & LOAD(line->public_bytes)) ? claim_of(line, lp, bytes) : NULL;
	if(!own || !(bytes & own->changed) || bytes & ~own->bytes)
		return false;
	return !(bytes & ~own->changed) || (__builtin_popcountll(bytes) <= 8 && claims_change(line, lp, bytes));
}

bool claims_add_anew(struct line *line, byte_mask bytes, byte_mask goes_on, byte_mask reals)
{
	lock_line(line, UINT32_MAX);
	const byte_mask known = LOAD(line->tally) & bytes;
	const bool fits = !(bytes & (sum_of_others(line, NULL).bytes | line->scratch)) &&
	                  line_has_tally(line, (struct numbers){known, goes_on & known, reals & known}) &&
	                  !(known << 1 & goes_on & ~known);
	if(fits) {
		STORE(line->tally_goes_on, LOAD(line->tally_goes_on) | goes_on);
		STORE(line->tally_is_real, LOAD(line->tally_is_real) | reals);
		STORE(line->tally, LOAD(line->tally) | bytes);
	}
	spin_unlock(&line->lock);
	return fits;
}

void claims_start(void)
{
	spares = spares ?: memory_reserve(SPARE_CLAIMS * sizeof *spares);
	claims_drop_all();
}

void claims_drop_all(void)
{
	claims_epoch++;
	spares_used = 0;
}

void claims_stop(void)
{
	if(spares)
		memory_unmap(spares, SPARE_CLAIMS * sizeof *spares);
	spares = NULL;
}
