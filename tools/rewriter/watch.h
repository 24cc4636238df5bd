/* The machine code with which the guarded and the checked version speak to tracking/access.h.
 *
 * All of it keeps the registers that are live. A report steps over the red zone and pushes its arguments for a thunk of
 * tracking/report.S, which takes them off again.
 */
#pragma once

#include "rewriter/emitter.h"

/* What a guard does if the entry of the address is not the running LP's tag, and a save if the undo log is full. */
struct detour {
	const struct probe *probe; /* NULL for a save */
	unsigned spare;
	size_t end_of_branch, resumption; /* in the emitter's section */
};

typedef LIST(struct detour) detour_list;

/* Emits the common path of each guard. The rest waits in `detours` for a place that control does not run into. */
void emit_guards(struct emitter *emitter, const struct probe *probes, register_set live, detour_list *detours);
void emit_detours(struct emitter *emitter, detour_list *detours);

/* Reports each access, by way of the filter. */
void emit_checks(struct emitter *emitter, const struct probe *probes, register_set live);

/* Has the undoable version's filter save a range. */
void emit_range_save(struct emitter *emitter, const struct range *range, register_set live);

/* Reports that the step may touch anything, or goes to code that may. The second uses a borrowed register. */
void emit_unknown_access(struct emitter *emitter, const struct step *step);
void emit_unknown_access_with(struct emitter *emitter, unsigned spare, const struct step *step);
