#include "kernel/barrier/concealment.h"

#include "alloc/poison.h"
#include "kernel/model/naming.h"
#include "kernel/model/trespass.h"
#include "kernel/sharing/ending.h"
#include "tracking/shared.h"

/* valgrind would not notice the patches. */
bool concealment_is_possible(const struct rank *rank)
{
	return rank->orders.speculates && rank->sharing->is_exact && rank->placement.ranks == 1 &&
	       !trespass_by_other_thread() && !poison_has_memcheck();
}

void concealment_settle(struct leader *leader)
{
	struct updates *first = &leader->schedulers->updates;
	if(!hidden.is_concealed)
		return;
	backlog_refill(leader->rank->backlog, &first->reals, sizeof *leader->schedulers);
	survivors_apply(&first->survivors, sizeof *leader->schedulers, leader->rank->worker_count);
}

static void reveal(const struct rank *rank)
{
	backlog_finish(rank->backlog);
	rank->sharing->has_leaked |= hidden_reveal();
}

static void forget_all_logs(struct leader *leader)
{
	const struct sharing *sharing = leader->rank->sharing;
	for(uint32_t i = 0; i < sharing->lp_count; i++)
		scheduler_forget(leader->schedulers, &sharing->lps[i]);
}

void concealment_suspend(struct leader *leader)
{
	if(packets_do_travel())
		concealment_lift(leader);
	leader->lessons.is_suspended |= hidden.is_concealed;
	reveal(leader->rank);
}

void concealment_lift(struct leader *leader)
{
	struct sharing *sharing = leader->rank->sharing;
	if(!hidden.is_concealed && !leader->lessons.is_suspended && !packets_do_travel())
		return;
	reveal(leader->rank);
	sharing->was_written = true;
	leader->lessons.is_suspended = false;
	hidden_drop_changes();
	claims_drop_all();
	leader->decision.claims_dropped++;
	if(!packets_do_travel())
		return;
	forget_all_logs(leader);
	packets_bring_back();
	for(uint32_t i = 0; i < leader->rank->worker_count; i++)
		memset(leader->schedulers[i].stock.free, 0, sizeof leader->schedulers[i].stock.free);
}

void concealment_before_seal(struct leader *leader)
{
	if(leader->lessons.is_suspended && (shared_was_opened() || leader->rank->sharing->was_written))
		concealment_lift(leader);
	if(!hidden_note_opened())
		concealment_forget(leader);
}

/* Logs of pages, and the oracle, would still see a travelling area as its heap's. */
static bool packets_may_travel(const struct leader *leader)
{
	static const struct travel_rules none;
	return leader->rank->orders.guards && !heap_region.private_pages &&
	       leader->rank->sharing->lp_count < OWNERS_TRAVELS &&
	       memcmp(&leader->lessons.travel_rules, &none, sizeof none) != 0;
}

void concealment_renew(struct leader *leader)
{
	const struct sharing *sharing = leader->rank->sharing;
	if(!concealment_is_possible(leader->rank))
		return;
	leader->decision.logs_anew |=
	    !hidden.is_concealed && hidden.zone_count; /* a replay could meet unpatched code */
	hidden_conceal();
	leader->lessons.is_suspended = false;
	if(packets_do_travel() || !packets_may_travel(leader))
		return;
	forget_all_logs(leader);
	packets_send_off(&leader->lessons.travel_rules, sharing->lps, sharing->lp_count);
	struct treated *blocks = treatments_of(&leader->lessons.treatments, NULL);
	if(blocks)
		blocks->treatments |= 1U << TREATED_AS_PACKET;
}

static void note_treatment(struct treatments *treatments, const char *line, byte_mask bytes, enum treatment treatment,
                           struct model_variable *object)
{
	while(bytes && treatments->count < MOST_TREATED) {
		const char *byte = line + __builtin_ctzll(bytes);
		if((uintptr_t)byte - (uintptr_t)object->address >= object->size)
			*object = naming_object_at(byte);
		if(!object->size) /* such as among the locals of main */
			*object = (struct model_variable){NULL, page_of(byte), PAGE_BYTES};
		treatments_of(treatments, object->address)->treatments |= 1U << treatment;
		bytes &= ~mask_of(0, (char *)object->address + object->size - line);
	}
}

static void note_treatments(struct treatments *treatments, const struct zone *zone)
{
	struct model_variable object = {0};
	for(size_t offset = 0; offset < zone->size;
	    offset += zone->pages[offset / PAGE_BYTES] ? CACHE_LINE : PAGE_BYTES) {
		const struct line *line = zone->pages[offset / PAGE_BYTES] ? line_at(zone, offset) : &(struct line){0};
		const byte_mask others = line->was_tally | line->scratch | line->was_contested;
		note_treatment(treatments, zone->start + offset, line->was_owned & ~others, TREATED_AS_OWNED, &object);
		note_treatment(treatments, zone->start + offset, line->scratch & ~line->was_guessed, TREATED_AS_SCRATCH,
		               &object);
		note_treatment(treatments, zone->start + offset, line->was_tally, TREATED_AS_TALLY, &object);
	}
}

void concealment_forget(struct leader *leader)
{
	struct lessons *lessons = &leader->lessons;
	concealment_lift(leader);
	for(unsigned i = 0; i < hidden.zone_count; i++)
		note_treatments(&lessons->treatments, &hidden.zones[i]);
	for(uint32_t i = 0; i < leader->rank->worker_count; i++)
		mirror_forget(&leader->schedulers[i].mirror);
	patches_remove();
	hidden_forget();
	claims_stop();
	lessons->count = lessons->hidings = 0;
	lessons->last_banned = NULL;
	lessons->travel_rules = (struct travel_rules){0};
}

void concealment_end(struct leader *leader)
{
	concealment_forget(leader);
	naming_treated(leader->rank->sharing, &leader->lessons.treatments);
}
