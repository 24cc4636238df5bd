/* Says what memory a step uses, once the relocations and the frame are known. */
#include "rewriter/program.h"

const struct relocation *displacement_relocation(const struct step *step)
{
	const unsigned offset = step->instruction.displacement_offset;
	return offset ? step_relocation(step, offset) : NULL;
}

/* An unscaled register may be a pointer, or a distance between two objects, so it could lead anywhere. */
enum place place_of(const struct step *step)
{
	const struct address *address = &step->instruction.address;
	const struct relocation *relocation = displacement_relocation(step);
	const bool index_is_subscript = address->index == NO_REGISTER || address->scale > 1;

	if(step->instruction.string_pointers)
		return ANYWHERE;
	if(address->thread_local ||
	   (relocation && (relocation->type == R_X86_64_TPOFF32 || relocation->type == R_X86_64_DTPOFF32)))
		return THREAD_LOCAL_PLACE;
	if((address->base == RSP || (address->base == RBP && step->has_frame_pointer)) && index_is_subscript)
		return STACK_PLACE;
	if(address->base == NO_REGISTER && (address->index == NO_REGISTER || (relocation && index_is_subscript)))
		return GLOBAL_PLACE;
	return ANYWHERE;
}

/* A slot of the global offset table, which the linker may do away with, or the thread's own pointer or canary. */
static bool uses_system_memory(const struct step *step)
{
	const struct instruction *instruction = &step->instruction;
	const struct relocation *relocation = displacement_relocation(step);
	if(instruction->rip_relative)
		return relocation && relocation->type != R_X86_64_PC32;
	if(step->relocations && step->relocations->type == R_X86_64_TLSDESC_CALL)
		return true;
	return instruction->address.thread_local && !address_registers(&instruction->address) && !step->relocations;
}

static struct probe *new_probe(struct probe probe)
{
	struct probe *copy = allocate(1, sizeof *copy);
	*copy = probe;
	return copy;
}

static struct probe *probes_of_string(const struct step *step)
{
	const struct instruction *instruction = &step->instruction;
	const bool is_counted = instruction->repetition == COUNTED;
	struct probe *probes = NULL;
	if(instruction->string_pointers & SET_OF(RDI))
		probes = new_probe((struct probe){step,
		                                  instruction->store ? ACCESS_WRITE : ACCESS_READ,
		                                  {.base = RDI, .index = NO_REGISTER},
		                                  is_counted,
		                                  NULL});
	if(instruction->string_pointers & SET_OF(RSI))
		probes = new_probe(
		    (struct probe){step, ACCESS_READ, {.base = RSI, .index = NO_REGISTER}, is_counted, probes});
	return probes;
}

struct probe *probes_of(const struct step *step)
{
	const struct instruction *instruction = &step->instruction;
	struct probe probe = {step, ACCESS_UNKNOWN, .address = {.base = NO_REGISTER, .index = NO_REGISTER}};
	if(instruction->load == LOAD_UNLOCATED || instruction->store == STORE_UNLOCATED || step->switches_stack)
		return new_probe(probe);
	if(instruction->string_pointers)
		return probes_of_string(step);
	if((!instruction->load && !instruction->store) || place_of(step) == STACK_PLACE || uses_system_memory(step))
		return NULL;
	if(instruction->load != LOAD_UNSIZED && instruction->store != STORE_UNSIZED) {
		probe.access = instruction->store ? ACCESS_WRITE : ACCESS_READ;
		probe.address = instruction->address;
	}
	return new_probe(probe);
}
