/* Zydis judges the rewriter's view of the machine's static libc and libm, and of instructions made at random. */
#include "judge.h"
#include "rewriter/program.h"
#include "rewriter/rewriter.h"
#include "support/chance.h"
#include "workshop.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>

/* From the System V ABI. */
enum {
	ARGUMENTS = SET_OF(RDI) | SET_OF(RSI) | SET_OF(RDX) | SET_OF(RCX) | SET_OF(R8) | SET_OF(R9) | SET_OF(RAX),
	RESULTS = SET_OF(RAX) | SET_OF(RDX),
	CALLEE_SAVED = SET_OF(RBX) | SET_OF(RBP) | SET_OF(RSP) | SET_OF(R12) | SET_OF(R13) | SET_OF(R14) | SET_OF(R15),
};

struct library {
	struct program *program;
	struct account *accounts; /* for each step; of length 0 where the plain code runs */
	bool *is_jumped_to;       /* for each position */
};

TestSuite(decoding, .init = workshop_open);

static bool same_registers(const struct address *left, const struct address *right)
{
	return left->base == right->base && left->index == right->index &&
	       (left->index == NO_REGISTER || left->scale == right->scale);
}

static bool spans(const struct address *address, unsigned size, const struct account *store)
{
	return same_registers(address, &store->address) && address->displacement <= store->address.displacement &&
	       (int64_t)address->displacement + size >= (int64_t)store->address.displacement + store->width;
}

static const char *fault_in_store(const struct instruction *instruction, const struct account *account)
{
	if(!account->stores || instruction->store == STORE_UNLOCATED)
		return NULL;
	if(instruction->store == STORE_NONE)
		return "its store is missed";
	if(!account->is_located || account->repeats != (instruction->store == STORE_REPEATED) ||
	   account->address.thread_local != instruction->address.thread_local)
		return "its store is of another kind";
	const unsigned width = instruction->store == STORE_UNSIZED ? account->width : instruction->width;
	return spans(&instruction->address, width, account) ? NULL : "its store lies elsewhere";
}

static const char *fault_in_use(const struct instruction *instruction, const struct use *use)
{
	const struct address *address = &instruction->address;
	const bool is_sized = instruction->load != LOAD_UNSIZED && instruction->store != STORE_UNSIZED;
	if(!use->is_located)
		return "its access cannot be located";
	if(is_sized && instruction->width != use->width)
		return text_of("it uses %u bytes, not %u", use->width, instruction->width);
	if(instruction->string_pointers)
		return instruction->string_pointers & SET_OF(use->address.base) && !use->address.thread_local
		           ? NULL
		           : "its string lies elsewhere";
	const bool is_same = same_registers(address, &use->address) &&
	                     address->displacement == use->address.displacement &&
	                     address->thread_local == use->address.thread_local;
	return is_same ? NULL : "its access lies elsewhere";
}

/* What is reported to --check must be exact, or admit that it is not. */
static const char *fault_in_accesses(const struct instruction *instruction, const struct account *account)
{
	const unsigned claimed = instruction->string_pointers ? __builtin_popcount(instruction->string_pointers)
	                                                      : instruction->load || instruction->store;
	if(instruction->load == LOAD_UNLOCATED)
		return NULL;
	if(claimed != account->use_count)
		return claimed < account->use_count ? "an access is missed" : "an access is made up";
	if(instruction->store && !account->stores)
		return "it only reads";
	if(instruction->repetition != account->repetition)
		return "it repeats otherwise";
	const char *fault = NULL;
	for(unsigned i = 0; i < account->use_count && !fault; i++)
		fault = fault_in_use(instruction, &account->uses[i]);
	return fault;
}

static const char *fault_in(const struct instruction *instruction, const struct account *account)
{
	if(instruction->flow == FLOW_UNSUPPORTED)
		return NULL;
	if(instruction->length != account->length)
		return "its length is wrong";
	if(account->is_privileged)
		return NULL;
	if(account->reads & ~instruction->reads)
		return "it reads more";
	if(account->changes & ~instruction->changes)
		return "it changes more";
	if(instruction->kills & ~instruction->reads & ~account->kills)
		return "it overwrites less";
	if(instruction->rip_relative != account->rip_relative ||
	   (account->rip_relative && instruction->displacement_offset != account->displacement_offset))
		return "its use of RIP is mistaken";
	if(account->is_direct_transfer &&
	   (instruction->flow == FLOW_NEXT || instruction->distance != account->distance))
		return "it jumps elsewhere";
	if(instruction->copy != NO_REGISTER &&
	   (instruction->copy != account->copy || instruction->copied != account->copied))
		return "it is no such copy";
	return fault_in_store(instruction, account) ?: fault_in_accesses(instruction, account);
}

/* The place in the code that Zydis and the linker's rules say a transfer goes to, or -1. */
static int64_t target_of(const struct program *program, const struct step *step, const struct account *account)
{
	if(!account->is_direct_transfer)
		return -1;
	if(!step->relocations)
		return step->position + account->length + account->distance;
	const struct symbol *symbol = &program->object->symbols.items[step->relocations->symbol];
	const bool in_code = symbol->section == program->text_index && symbol->type != STT_GNU_IFUNC;
	return in_code ? (int64_t)symbol->value + step->relocations->addend + 4 : -1;
}

static struct program *analyse_system_libraries(void)
{
	write_file("merge.ld", MERGE_SCRIPT);
	must("libc=$(cc -print-file-name=libc.a); ld -r -T merge.ld --force-group-allocation -z muldefs -o all.o "
	     "--whole-archive \"$libc\" \"${libc%%/*}\"/libm-*.a \"${libc%%/*}\"/libmvec.a");
	struct program *program = program_decode(object_read("all.o"), &(struct object){0}, &(word_list){0});
	program_find_flow(program);
	program_find_liveness(program);
	program_plan_marks(program);
	return program;
}

static struct library read_system_libraries(void)
{
	struct program *program = analyse_system_libraries();
	const struct library library = {program, allocate(program->steps.count + 1, sizeof *library.accounts),
	                                allocate(program->size + 1, sizeof *library.is_jumped_to)};
	for(size_t i = 0; i < program->steps.count; i++) {
		const struct step *step = &program->steps.items[i];
		if(!step->instruction.length)
			continue;
		if(!judge_instruction(&library.accounts[i], program->text->bytes.items + step->position, step->size))
			cr_assert_fail("%s+%#x is no instruction", step->function->name,
			               step->position - step->function->start);
		const int64_t target = target_of(program, step, &library.accounts[i]);
		if(target >= 0)
			library.is_jumped_to[target] = true;
	}
	return library;
}

/* Looks back for a mark that every path to the store passes, with the same values in its registers. */
static bool is_covered(const struct library *library, size_t index)
{
	const struct account *store = &library->accounts[index];
	for(;; index--) {
		const struct step *step = &library->program->steps.items[index];
		for(const struct mark *mark = step->marks; mark; mark = mark->next)
			if(mark->size <= 64 && spans(&mark->address, mark->size, store))
				return true;
		if(step == step->function->steps || library->is_jumped_to[step->position] || step->is_pointed_to)
			return false;
		const struct account *before = &library->accounts[index - 1];
		if(before->is_call || !before->falls_through || before->changes & address_registers(&store->address))
			return false;
	}
}

/* Looks back for the head of a loop of one block, which marks the store's bytes or a range through its registers. The
 * ends of ranges are tested by running loops. */
static bool is_covered_before_its_loop(const struct library *library, size_t index)
{
	const struct step *const steps = library->program->steps.items;
	const struct account *store = &library->accounts[index];
	for(; !steps[index].loop; index--)
		if(&steps[index] == steps[index].function->steps || library->is_jumped_to[steps[index].position])
			return false;
	const struct loop *loop = steps[index].loop;
	register_set changed = 0;
	for(; !steps[index].closes_loop; index++) {
		if(library->accounts[index].is_call || library->accounts[index].is_direct_transfer)
			return false;
		changed |= library->accounts[index].changes;
	}
	for(const struct mark *mark = loop->marks; mark; mark = mark->next)
		if(spans(&mark->address, mark->size, store) && !(changed & address_registers(&store->address)))
			return true;
	for(const struct range *range = loop->ranges; range; range = range->next)
		if(same_registers(&range->address, &store->address) && changed & SET_OF(range->counter) &&
		   (range->bound == NO_REGISTER || !(changed & SET_OF(range->bound))))
			return true;
	return false;
}

static bool is_accounted_for(const struct library *library, size_t index)
{
	const struct step *step = &library->program->steps.items[index];
	const struct account *store = &library->accounts[index];
	switch(step->verdict) {
	case MARKED:
	case MERGED:
		return step->is_hoisted ? is_covered_before_its_loop(library, index)
		                        : store->repeats || is_covered(library, index);
	case ON_STACK:
		return store->address.base == RSP || (store->address.base == RBP && step->has_frame_pointer);
	case IN_GLOBAL:
		return store->address.base == NO_REGISTER;
	case IN_THREAD_LOCAL:
		return store->address.thread_local || step->relocations;
	default:
		return step->verdict == FORCES_FULL_LOG;
	}
}

Test(decoding, every_store_in_libc_and_libm_is_marked_or_forces_a_full_log_or_cannot_reach_a_heap)
{
	const struct library library = read_system_libraries();
	size_t stores[VERDICT_COUNT] = {0}, fallbacks = 0;
	for(size_t i = 0; i < library.program->steps.count; i++) {
		const struct step *step = &library.program->steps.items[i];
		const struct account *account = &library.accounts[i];
		const char *fault = account->length ? fault_in(&step->instruction, account) : NULL;
		if(!account->length && !leaves_tracking(library.program, step))
			fault = "it is neither cloned nor declared unseen";
		if(account->stores && !is_accounted_for(&library, i))
			fault = "no mark covers it";
		if(fault)
			cr_expect_fail("%s in %s: %s", account->text, step->function->name, fault);
		stores[step->verdict] += account->stores;
	}
	foreach(function, library.program->functions)
		fallbacks += function->fallback != NULL;
	printf("%zu instructions; stores: %zu marked, %zu merged, %zu stack, %zu global, %zu thread-local, %zu unseen; "
	       "%zu of %zu functions fall back\n",
	       library.program->steps.count, stores[MARKED], stores[MERGED], stores[ON_STACK], stores[IN_GLOBAL],
	       stores[IN_THREAD_LOCAL], stores[FORCES_FULL_LOG], fallbacks, library.program->functions.count);
	cr_expect_gt(stores[MARKED], 5000);
	cr_expect_lt(fallbacks, library.program->functions.count / 10);
}

static register_set needed_after(const struct library *library, size_t index)
{
	const struct program *program = library->program;
	const struct step *step = &program->steps.items[index];
	const struct account *account = &library->accounts[index];
	const int64_t target = target_of(program, step, account);
	const register_set at_next = index + 1 < program->steps.count ? step[1].live : 0;
	register_set needed = account->falls_through && !account->is_call ? at_next : 0;

	if(account->is_return)
		return RESULTS | CALLEE_SAVED;
	if(target >= 0 && target < program->size) {
		const struct step *destination = program_step_at(program, target);
		return needed | (destination->position == target ? destination->live : EVERYTHING);
	}
	const bool leaves = account->is_call || account->is_direct_transfer || starts_with(account->text, "jmp");
	return needed | (leaves ? ARGUMENTS | CALLEE_SAVED : 0);
}

/* If each step keeps all that it reads, and all that its successors keep and it does not overwrite, then by induction
 * nothing that is taken for dead is ever read. */
Test(decoding, nothing_in_libc_and_libm_is_taken_for_dead_while_it_is_live)
{
	const struct library library = read_system_libraries();
	size_t marks = 0, free_marks = 0;
	for(size_t i = 0; i < library.program->steps.count; i++) {
		const struct step *step = &library.program->steps.items[i];
		const struct account *account = &library.accounts[i];
		const register_set needed =
		    account->length ? account->reads | (needed_after(&library, i) & ~account->kills) : EVERYTHING;
		if(needed & ~step->live)
			cr_expect_fail("%s in %s needs %#x", account->text, step->function->name, needed & ~step->live);
		marks += step->marks != NULL;
		free_marks +=
		    step->marks && !(step->live & SET_OF(FLAGS)) && (step->live | SET_OF(FLAGS)) != EVERYTHING;
	}
	printf("%zu of %zu places with marks save neither a register nor the flags\n", free_marks, marks);
	cr_expect_gt(free_marks, marks * 3 / 4);
}

/* Random bytes behind the prefixes and escapes that compilers use. */
static void make_instruction(uint8_t *bytes, size_t size, uint64_t *seed)
{
	static const char *const starts[] = {"",     "\x66",     "\xf2",     "\xf3",     "\xf0",     "\x64",    "\x65",
	                                     "\x67", "\xf3\x67", "\x66\xf3", "\xf3\x66", "\x66\x2e", "\x64\x66"};
	static const char *const escapes[] = {"", "", "\x0f", "\x0f", "\x0f\x38", "\x0f\x3a"};
	for(size_t i = 0; i < size; i++)
		bytes[i] = chance_bits(seed);
	const uint8_t map = 1 + chance_below(seed, 3), unused_source = chance_bits(seed) & 1 ? 0x78 : 0;
	switch(chance_below(seed, 4)) {
	case 0: /* VEX */
		memcpy(bytes, (uint8_t[]){0xc4, (bytes[1] & 0xe0) | map, bytes[2] | unused_source}, 3);
		break;
	case 1: /* EVEX */
		memcpy(bytes, (uint8_t[]){0x62, (bytes[1] & 0xf0) | map, bytes[2] | 4 | unused_source, bytes[3] | 8},
		       4);
		break;
	default: {
		const char *start = starts[chance_below(seed, COUNT_OF(starts))];
		const char *escape = escapes[chance_below(seed, COUNT_OF(escapes))];
		uint8_t *next = mempcpy(bytes, start, strlen(start));
		if(chance_bits(seed) & 1)
			*next++ = 0x40 | chance_below(seed, 16);
		mempcpy(next, escape, strlen(escape));
	}
	}
}

static bool is_new(word_list *seen, const char *word)
{
	foreach(known, *seen)
		if(strcmp(*known, word) == 0)
			return false;
	APPEND(*seen, word);
	return true;
}

Test(decoding, random_instructions_that_are_decoded_at_all_are_understood)
{
	const unsigned cases = setting("REWARP_TEST_INSTRUCTIONS", 2000000);
	word_list reported = {0};
	unsigned decoded = 0, stores = 0;
	uint64_t seed = 1;
	for(unsigned i = 0; i < cases; i++) {
		uint8_t bytes[15];
		struct instruction instruction;
		struct account account;
		make_instruction(bytes, sizeof bytes, &seed);
		if(!judge_instruction(&account, bytes, sizeof bytes) ||
		   !instruction_decode(&instruction, bytes, sizeof bytes))
			continue;
		decoded++;
		stores += account.stores;
		const char *fault = fault_in(&instruction, &account);
		if(fault && is_new(&reported, text_of("%.*s %s", (int)strcspn(account.text, " "), account.text, fault)))
			cr_expect_fail("%s (%016lx): %s", account.text,
			               __builtin_bswap64(*(uint64_t *)memcpy(&(uint64_t){0}, bytes, 8)), fault);
	}
	printf("%u random instructions decoded, %u of them stores\n", decoded, stores);
	cr_expect_gt(stores, cases / 100);
}
