/* The model's code as the passes of the rewriter see it.
 *
 * All of it lies in one section, .text, and a position is an offset in that section. The steps cover the section
 * without gaps, in order. Code that cannot be cloned is a single step that jumps to the plain version of itself.
 */
#pragma once

#include "rewriter/frames.h"
#include "rewriter/imports.h"
#include "rewriter/instruction.h"
#include "tracking/access.h"

/* Where a jump, branch or call goes. */
enum destination {
	TO_NOWHERE,
	TO_STEP,    /* the clone of `target` */
	TO_PLAIN,   /* the plain code at `target_position`, which the clone has no step for */
	TO_SYMBOL,  /* `target_symbol`, outside .text */
	TO_POINTER, /* known only at run time */
};

/* What became of a store. */
enum verdict {
	NOT_A_STORE,
	MARKED,
	MERGED, /* covered by the mark of an earlier store */
	ON_STACK,
	IN_GLOBAL,
	IN_THREAD_LOCAL,
	FORCES_FULL_LOG,
	VERDICT_COUNT,
};

/* `size` bytes at `address`, at most one card's worth, to be marked or saved. */
struct mark {
	struct address address;
	uint32_t size;
	const struct relocation *relocation; /* of the displacement, or NULL */
	struct mark *next;
};

/* The bytes from `address` on that a loop or a string instruction writes. When it starts, their number is
 * (bound - counter) * factor + extra. */
struct range {
	struct address address;
	uint8_t bound, counter; /* registers; `bound_number` and 0 stand in for a missing one */
	int32_t bound_number, factor, extra;
	struct range *next;
};

/* What is marked or saved once, before a loop, in place of each of its turns. */
struct loop {
	struct range *ranges;
	struct mark *marks;
};

/* Where the memory operand of a step lies, as far as the step itself shows. */
enum place { ANYWHERE, STACK_PLACE, GLOBAL_PLACE, THREAD_LOCAL_PLACE };

/* An access of a step, as tracking/access.h would hear of it. */
struct probe {
	const struct step *step;
	enum access access;
	struct address address;
	bool is_counted; /* its size is RCX times the instruction's width */
	struct probe *next;
};

typedef LIST(const struct step *) step_list;

/* A step's parts in the sums of tracking/sites.h. */
struct sum_parts {
	const struct step *store; /* of the sum that it loads */
	uint8_t number;
	bool is_stepwise, has_uses, goes_on;
	bool is_stored_once;          /* it is the store of a sum that does not go on */
	const struct step *continues; /* the first store of the sum that it stores, if that goes on */
	const struct step *adds_to;   /* the store of the stepwise sum that it adds to */
	uint8_t addition;
	step_list used, ended; /* the stores of the sums whose outcome it may use, and of those that are over by then */
};

struct step {
	struct instruction instruction;
	uint32_t position, size;
	struct function *function;
	const struct relocation *relocations;
	uint32_t relocation_count;
	bool has_frame_pointer;
	bool switches_stack;   /* to one that may lie in a heap, so that no write is seen any more */
	bool may_switch_stack; /* only a run can tell (stacks.h) */

	enum destination destination;
	struct step *target;
	uint32_t target_position, target_symbol;
	bool is_entry;      /* control may arrive from elsewhere than the step before */
	bool is_pointed_to; /* data or code holds its address */
	bool is_open;       /* control may arrive by a call, through a pointer, or in some way that is not known */

	register_set live;          /* before the step */
	register_set outside_heaps; /* these registers point to the stack or to static data */

	enum verdict verdict;
	struct mark *marks;           /* made before the step */
	struct probe *guards;         /* the same, in the guarded version */
	struct mark *saves;           /* the same, in the undoable version */
	bool saves_heap;              /* that version cannot tell what the step writes */
	struct range *string;         /* what a repeated store writes */
	struct loop *loop;            /* that the step opens */
	bool is_hoisted, closes_loop; /* such a loop covers its store; it is the branch of that, or of a shifted one */
	uint8_t traversed_range;      /* that its access belongs to, from 1 on; or 0 */
	uint8_t traversed_offset;     /* of that access, from where the range's part for its turn begins */
	struct sum_parts sum;
	const struct planned_traversal *traversal; /* of the loop that it opens */
};

struct function {
	const char *name;
	uint32_t start, end;
	uint32_t declared_end; /* padding may follow */
	const char *fallback;  /* why it has no clone, or NULL */
	bool has_handlers;     /* an exception may lead from a call in it to a landing pad, which is an open entry */
	struct step *steps, *steps_end;

	/* Functions that jump into one another are a family: a function and its cold part, or the two ends of a tail
	 * call. The fields below hold for a whole family, and are kept by its head. */
	struct function *relative;
	bool jumps_indirectly;
	bool computes_labels; /* so an indirect jump may land anywhere in it */
	register_set live_at_return, live_at_labels;
};

struct program {
	struct object *object;
	uint16_t text_index;
	struct section *text;
	uint32_t size; /* of the plain version */
	struct import *imports;
	size_t import_count;
	frame_list frames;
	LIST(struct function) functions;
	LIST(struct step) steps;
};

/* The passes, in order. */
struct program *program_decode(struct object *model, const struct object *runtime, const word_list *assumed_pure);
void program_find_flow(struct program *program);
void program_find_liveness(struct program *program);
void program_plan_marks(struct program *program); /* with those of loops */
void program_plan_guards(struct program *program);
void program_plan_saves(struct program *program);
void program_find_sums(struct program *program);
void program_plan_traversals(struct program *program);

/* For program_plan_marks, once each store has its verdict. */
void program_plan_loops(struct program *program);

static inline const uint8_t *bytes_of(const struct program *program, const struct step *step)
{
	return program->text->bytes.items + step->position;
}

/* The step that holds `position`, or NULL. */
struct step *program_step_at(const struct program *program, uint64_t position);

/* Whether the function is `name`, or a part that the compiler split off, such as name.cold. */
bool is_derived_from(const struct function *function, const char *name);

struct function *family_of(struct function *function);

/* The relocation of the field `offset` bytes into a step, or NULL. */
const struct relocation *step_relocation(const struct step *step, unsigned offset);

/* The offset, in its symbol's section, that a relocation of the step refers to. */
uint64_t referenced_offset(const struct program *program, const struct step *step, const struct relocation *relocation);

/* The relocation of the displacement in the step's memory operand, or NULL. */
const struct relocation *displacement_relocation(const struct step *step);

enum place place_of(const struct step *step);

/* The accesses that a step makes, reads first. Those to the stack and to the linker's tables are left out. */
struct probe *probes_of(const struct step *step);

/* Whether the engine can patch the step's access. */
bool is_site(const struct program *program, const struct step *step);

/* The step, at or shortly before this one, before which code that reads the registers `needed` is cheapest to add. */
struct step *cheapest_place(struct step *step, register_set needed);

/* Whether the linker fills the field with a distance from the field itself. */
bool is_relative(const struct relocation *relocation);

/* Whether the linker fills the field with the distance to a slot that holds the symbol's address. */
bool names_slot(const struct relocation *relocation);

/* Widens a mark to cover a store through the same registers, unless it would then exceed `most` bytes. */
bool mark_join(struct mark *mark, const struct instruction *store, uint32_t most);

enum { OPEN_MARKS = 16 };

/* The marks, or the saves, that later stores may still join. */
struct open_marks {
	struct mark *marks[OPEN_MARKS];
	unsigned count;
};

/* Returns a new mark for the store, in front of `next`. Later stores may join it unless the linker fills its address.
 */
struct mark *open_mark(struct open_marks *open, const struct step *store, struct mark *next);

/* No store may join a mark once one of its registers has changed. */
void close_marks(struct open_marks *open, register_set changed);

static inline register_set registers_of_marks(const struct mark *marks)
{
	register_set registers = 0;
	for(const struct mark *mark = marks; mark; mark = mark->next)
		registers |= address_registers(&mark->address);
	return registers;
}

static inline register_set registers_of_range(const struct range *range)
{
	return address_registers(&range->address) | SET_OF(range->bound) | SET_OF(range->counter);
}

/* Whether the undoable version can copy so many bytes in line: one load must do for less than a word. */
static inline bool can_be_saved(uint32_t size)
{
	return size >= sizeof(uint64_t) || size == 1 || size == 2 || size == 4;
}

/* Whether a version counts on what it has done since control last entered from elsewhere. */
static inline bool needs_open_entry(enum code_version version)
{
	return version >= CODE_UNDOABLE && version != CODE_CHECKED;
}

static inline bool falls_through(const struct step *step)
{
	const enum flow flow = step->instruction.flow;
	return flow == FLOW_NEXT || flow == FLOW_BRANCH || flow == FLOW_CALL;
}

/* Whether the step passes control to code whose writes are not marked. */
static inline bool leaves_tracking(const struct program *program, const struct step *step)
{
	return step->destination == TO_PLAIN ||
	       (step->destination == TO_SYMBOL && !program->imports[step->target_symbol].known);
}
