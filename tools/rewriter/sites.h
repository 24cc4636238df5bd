/* Describes the sites of tracking/sites.h while a clone is written, and makes each long enough for a jump. */
#pragma once

#include "rewriter/emitter.h"

/* For a step that is a site, as the compiler wrote it. */
struct site describe_access(const struct step *step);

/* Each goes just before the instruction that it describes. */
void begin_access_site(struct emitter *emitter, const struct step *step);
void begin_destination_site(struct emitter *emitter, const struct step *step, unsigned modrm_offset);
void begin_call_site(struct emitter *emitter, const struct step *step, uint32_t wrapper);
void begin_loop_site(struct emitter *emitter);

/* Describes the load that was emitted from `start` on, which uses the registers `needed`, and lengthens it in place. */
void end_save_site(struct emitter *emitter, size_t start, unsigned width, register_set needed);

/* The no-operations round an addition of a stepwise sum. */
void emit_before_addition(struct emitter *emitter, const struct step *step);
void emit_after_addition(struct emitter *emitter, const struct step *step);

/* Those before a step that may use the outcome of a sum, or at which one is over. */
void emit_after_sums(struct emitter *emitter, const struct step *step);

/* The registers that cannot replace the address of a step's access. */
register_set used_by(const struct step *step);

/* One that can, and that is not live if possible; or NO_REGISTER. */
unsigned pick_spare(register_set used, register_set live);

/* The one in which a shifted copy asks for its ranges. The flags and `spare` are free there. */
void emit_traversal_site(struct emitter *emitter, unsigned ranges, unsigned spare);

/* Those of all clones. */
struct site_tables {
	site_list common, saves;
};

/* Adds the sites of a finished clone, which starts at `start`. The tracked one must come first. */
void collect_sites(struct site_tables *tables, const site_list *clone, enum code_version version, uint32_t start);
