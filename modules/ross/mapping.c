/* Defining the LPs, their KPs and their types. */
#include "ross/turn.h"

static tw_lpid first_type(tw_lpid gid)
{
	(void)gid;
	return 0;
}

tw_lpid g_tw_nlp, g_tw_total_lps, g_tw_lp_offset, g_tw_rng_default = 1;
tw_kpid g_tw_nkp = 1;
unsigned nkp_per_pe = 16;
tw_kp **g_tw_kp;
size_t g_tw_msg_sz;
tw_lp_map g_tw_mapping = LINEAR;
map_custom_f g_tw_custom_initial_mapping;
map_local_f g_tw_custom_lp_global_to_local_map;
tw_lptype *g_tw_lp_types;
tw_typemap_f g_tw_lp_typemap = first_type;

static tw_kpid kp_count;

static tw_lp **place_of_lp(tw_lpid id, const char *function)
{
	if(id >= ross_world.lp_count)
		ross_fail("gave %s the local id %" PRIu64 ", but tw_define_lps has made %" PRIu64 " LPs", function, id,
		          ross_world.lp_count);
	return &ross_world.lps[id];
}

static tw_lp *existing_lp(tw_lpid id, const char *function)
{
	if(!*place_of_lp(id, function))
		ross_fail("has a mapping that never calls tw_lp_onpe for the local id %" PRIu64, id);
	return ross_world.lps[id];
}

static tw_kp **place_of_kp(tw_kpid id, const char *function)
{
	if(id >= kp_count)
		ross_fail("gave %s the id %lu, but there are %lu KPs", function, id, kp_count);
	return &g_tw_kp[id];
}

void tw_kp_onpe(tw_kpid id, tw_pe *pe)
{
	tw_kp **place = place_of_kp(id, "tw_kp_onpe");
	if(*place)
		ross_fail("called tw_kp_onpe twice for KP %lu", id);
	*place = ross_allocate(1, sizeof **place);
	**place = (tw_kp){.id = id, .pe = pe};
}

tw_kp *tw_getkp(tw_kpid id)
{
	return *place_of_kp(id, "tw_getkp");
}

void tw_lp_onpe(tw_lpid id, tw_pe *pe, tw_lpid gid)
{
	tw_lp **place = place_of_lp(id, "tw_lp_onpe");
	if(*place)
		ross_fail("called tw_lp_onpe twice for the local id %" PRIu64, id);
	*place = ross_allocate(1, sizeof **place);
	**place = (tw_lp){.id = id, .gid = gid, .pe = pe};
}

void tw_lp_onkp(tw_lp *lp, tw_kp *kp)
{
	if(!lp || !kp)
		ross_fail("called tw_lp_onkp before %s", lp ? "tw_kp_onpe" : "tw_lp_onpe");
	lp->kp = kp;
}

/* On one rank, the two differ only in their KPs. */
static void map_in_order(void)
{
	const tw_lpid lps_per_kp = (ross_world.lp_count + kp_count - 1) / kp_count;
	for(tw_kpid id = 0; id < kp_count; id++)
		tw_kp_onpe(id, g_tw_pe);
	for(tw_lpid id = 0; id < ross_world.lp_count; id++) {
		tw_lp_onpe(id, g_tw_pe, id);
		ross_world.lps[id]->kp = g_tw_kp[g_tw_mapping == LINEAR ? id / lps_per_kp : id % kp_count];
	}
}

static void check_definition(tw_lpid count, size_t message_size)
{
	if(!ross_world.has_begun || ross_world.lps)
		ross_fail("must call tw_define_lps once, after tw_init");
	if(count < 1 || count > MOST_LPS)
		ross_fail("asked tw_define_lps for %" PRIu64 " LPs, but there must be from 1 to %d", count, MOST_LPS);
	if(message_size > INT_MAX / 4)
		ross_fail("asked tw_define_lps for messages of %zu bytes, but the limit is %d", message_size,
		          INT_MAX / 4);
	if(!g_tw_nkp)
		ross_fail("asked for no KPs");
	if(g_tw_mapping == CUSTOM && !(g_tw_custom_initial_mapping && g_tw_custom_lp_global_to_local_map))
		ross_fail("has a CUSTOM mapping, which needs g_tw_custom_initial_mapping and "
		          "g_tw_custom_lp_global_to_local_map");
}

void tw_define_lps(tw_lpid count, size_t message_size)
{
	g_tw_nkp = g_tw_nkp == 1 ? nkp_per_pe : g_tw_nkp;
	check_definition(count, message_size);
	g_tw_nlp = g_tw_total_lps = ross_world.lp_count = count;
	g_tw_msg_sz = message_size;
	g_tw_kp = ross_allocate(kp_count = g_tw_nkp, sizeof *g_tw_kp);
	ross_world.message_room = round_up(message_size, sizeof(uint64_t));
	ross_world.lps = ross_allocate(count, sizeof *ross_world.lps);
	if(ross_world.published_lps)
		*ross_world.published_lps = ross_world.lps;

	(g_tw_mapping == CUSTOM ? g_tw_custom_initial_mapping : map_in_order)();
	for(tw_lpid id = 0; id < count; id++)
		tw_rand_init_streams(existing_lp(id, "tw_define_lps"), g_tw_rng_default == 1 ? g_tw_nRNG_per_lp : 0,
		                     g_tw_nRNG_core_per_lp);
}

void tw_lp_settype(tw_lpid id, tw_lptype *type)
{
	tw_lp *lp = existing_lp(id, "tw_lp_settype");
	lp->type = type;
	if(!ross_turn.home)
		return;
	lp->rewarp_type_changes++;
	ross_world.has_changed_types = true;
	ross_follow_type(ross_turn.home->lp);
}

void ross_follow_type(tw_lp *lp)
{
	const tw_lp *original = ross_world.lps[lp->id];
	if(lp->rewarp_type_changes == original->rewarp_type_changes)
		return;
	lp->type = original->type;
	lp->rewarp_type_changes = original->rewarp_type_changes;
}

void tw_lp_setup_types(void)
{
	if(!g_tw_lp_types || !g_tw_lp_typemap)
		ross_fail("called tw_lp_setup_types, which needs g_tw_lp_types and g_tw_lp_typemap");
	for(tw_lpid id = 0; id < ross_world.lp_count; id++)
		tw_lp_settype(id, &g_tw_lp_types[g_tw_lp_typemap(ross_world.lps[id]->gid)]);
}

void st_model_settype(tw_lpid id, st_model_types *type)
{
	existing_lp(id, "st_model_settype")->model_types = type;
}

void ross_check_lps(void)
{
	if(!ross_world.lps)
		ross_fail("called tw_run before tw_define_lps");
	for(tw_kpid id = 0; id < kp_count; id++)
		if(!g_tw_kp[id])
			ross_fail("has a mapping that never calls tw_kp_onpe for KP %lu of %lu", id, kp_count);
	for(tw_lpid id = 0; id < ross_world.lp_count; id++) {
		const tw_lp *lp = ross_world.lps[id];
		if(!lp->kp)
			ross_fail("has a mapping that never calls tw_lp_onkp for the local id %" PRIu64, id);
		if(!lp->type || !lp->type->event)
			ross_fail("has given the LP with the local id %" PRIu64 " %s", id,
			          lp->type ? "a type without an event handler"
			                   : "no type; call tw_lp_settype or tw_lp_setup_types");
	}
}

uint32_t ross_id_of(tw_lpid gid)
{
	if(likely(g_tw_mapping != CUSTOM && gid < ross_world.lp_count))
		return gid;
	const tw_lp *lp = g_tw_mapping == CUSTOM ? g_tw_custom_lp_global_to_local_map(gid) : NULL;
	if(unlikely(!lp))
		ross_fail("named the LP with the gid %" PRIu64 ", which is none of the %" PRIu64 " LPs", gid,
		          ross_world.lp_count);
	return lp->id;
}
