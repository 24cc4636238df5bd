#include "witness.h"
#include "tracking/model_image.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unwind.h>

enum {
	OWN_TAG = 7,
	/* The programs treat the heap as objects of at most this size, so a guard speaks for no more. */
	OBJECT_BYTES = 4096,
	CARDS = HEAP_BYTES / CARD_SIZE,
	LONGEST_SEQUENCE = 48, /* from a report to the instruction that it is about */
	TRAP_FLAG = 0x100,
	FAULT_IS_WRITE = 2,
};

struct heard {
	const unsigned char *address;
	size_t size;
	enum access access;
};

_Alignas(PAGE_BYTES) unsigned char heap[HEAP_BYTES];
struct testimony testimony;
extern struct model_image rewarp_model_image;

static bool protects;
static enum trial trial;
static uint32_t entries[CARDS];
static uint8_t granted[CARDS]; /* by guards: 0, or one more than the greatest access */
static struct heard latest[2]; /* by checks: an instruction has at most two */
static bool has_heard_unknown;
static const char *unknown_from; /* the instruction behind the latest such report */
static const void *expected_caller;
static greg_t stepped;

static void complain(const char *complaint, const void *address, const void *instruction)
{
	if(testimony.wrong++ < 5)
		fprintf(stderr, "trial %d: %s at heap + %td, in %s at .text + %#tx\n", trial, complaint,
		        (const unsigned char *)address - heap, rewritten_function_name(instruction) ?: "?",
		        (const char *)instruction - rewarp_model_image.code);
}

static void set_protection(void)
{
	if(protects && trial >= PUBLISHED)
		mprotect(heap, HEAP_BYTES, trial == PUBLISHED ? PROT_READ : PROT_NONE);
}

/* A fault names the first byte of an access, or of its part in the next page, or of an element of a string. */
static bool was_checked(const unsigned char *address, enum access access)
{
	for(size_t i = 0; i < COUNT_OF(latest); i++)
		if((size_t)(address - latest[i].address) < latest[i].size && latest[i].access == access)
			return true;
	return false;
}

static void on_fault(int signal_number, siginfo_t *fault, void *context)
{
	greg_t *registers = ((ucontext_t *)context)->uc_mcontext.gregs;
	const size_t offset = (unsigned char *)fault->si_addr - heap;
	const enum access access = registers[REG_ERR] & FAULT_IS_WRITE ? ACCESS_WRITE : ACCESS_READ;
	const char *instruction = (const char *)registers[REG_RIP];
	if(offset >= HEAP_BYTES) {
		signal(signal_number, SIG_DFL);
		return;
	}
	if(rewritten_contains(instruction)) {
		const bool is_plain = instruction < rewarp_model_image.code + rewarp_model_image.plain_size;
		const bool is_reported =
		    trial == CHECKED ? was_checked(fault->si_addr, access) : granted[offset / CARD_SIZE] > access;
		if(!is_reported &&
		   !(has_heard_unknown && (is_plain || (size_t)(instruction - unknown_from) < LONGEST_SEQUENCE)))
			complain(access == ACCESS_WRITE ? "a write is not reported" : "a read is not reported",
			         fault->si_addr, instruction);
		testimony.witnessed++;
	}
	mprotect(heap + offset / PAGE_BYTES * PAGE_BYTES, PAGE_BYTES, PROT_READ | PROT_WRITE);
	registers[REG_EFL] |= TRAP_FLAG;
	stepped = registers[REG_RIP];
}

static void on_step(int signal_number, siginfo_t *trap, void *context)
{
	(void)signal_number, (void)trap;
	greg_t *registers = ((ucontext_t *)context)->uc_mcontext.gregs;
	registers[REG_EFL] &= ~TRAP_FLAG;
	if(registers[REG_RIP] != stepped) /* or else a string goes on */
		memset(latest, 0, sizeof latest);
	set_protection();
}

void witness_protect(void)
{
	protects = true;
	sigaction(SIGSEGV, &(struct sigaction){.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO}, NULL);
	sigaction(SIGTRAP, &(struct sigaction){.sa_sigaction = on_step, .sa_flags = SA_SIGINFO}, NULL);
}

#define SPOIL_GENERAL_REGISTERS()                                                                                      \
	__asm__ volatile(".irp name, rax, rcx, rdx, rsi, rdi, r8, r9, r10, r11\n or $-1, %%\\name\n .endr"             \
	                 :                                                                                             \
	                 :                                                                                             \
	                 : "rax", "rcx", "rdx", "rsi", "rdi", "r8", "r9", "r10", "r11", "cc")

/* All that a C function may. */
static __attribute__((noinline)) void spoil_registers(void)
{
	errno = EDOM;
	if(__builtin_cpu_supports("avx"))
		__asm__ volatile("vzeroall");
	__asm__ volatile(
	    ".irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15\n pcmpeqb %xmm\\n, %xmm\\n\n .endr\n"
	    ".rept 8\n fldz\n .endr\n .rept 8\n fstp %st\n .endr");
	SPOIL_GENERAL_REGISTERS();
}

__attribute__((target("general-regs-only"))) static void remember(const void *address, size_t size, enum access access)
{
	latest[1].address = latest[0].address;
	latest[1].size = latest[0].size;
	latest[1].access = latest[0].access;
	latest[0].address = address;
	latest[0].size = size;
	latest[0].access = access;
}

/* It keeps two reports in three from the listener. */
__attribute__((target("general-regs-only"))) static bool filter(const void *address, size_t size, enum access access)
{
	static unsigned calls;
	const bool keeps = ++calls % 3 && !expected_caller;
	if(keeps)
		remember(address, size, access);
	SPOIL_GENERAL_REGISTERS();
	return keeps;
}

static void hear_guard(const unsigned char *address, size_t size, enum access access, const void *instruction)
{
	const ptrdiff_t offset = address - heap;
	if((size_t)offset >= HEAP_BYTES || trial == OWN || (trial == PUBLISHED && access == ACCESS_READ))
		complain("an allowed access is reported", address, instruction);
	for(ptrdiff_t near = offset - OBJECT_BYTES; near < offset + (ptrdiff_t)size + OBJECT_BYTES; near += CARD_SIZE)
		if((size_t)near < HEAP_BYTES && granted[near / CARD_SIZE] <= access)
			granted[near / CARD_SIZE] = access + 1;
	testimony.guards += trial == FOREIGN && instruction;
}

static _Unwind_Reason_Code look_for_caller(struct _Unwind_Context *context, void *found)
{
	*(bool *)found |= _Unwind_GetIP(context) == (uintptr_t)expected_caller;
	return _URC_NO_REASON;
}

static void listen(const void *address, size_t size, enum access access, const void *instruction)
{
	bool has_caller = !expected_caller;
	if(expected_caller)
		_Unwind_Backtrace(look_for_caller, &has_caller);
	if(!has_caller || (uintptr_t)__builtin_frame_address(0) % 16)
		complain("the listener's stack is broken", address, instruction);

	remember(address, size, access);
	if(access == ACCESS_UNKNOWN) {
		has_heard_unknown = true;
		unknown_from = instruction;
	} else if(trial != CHECKED) {
		hear_guard(address, size, access, instruction);
	}
	spoil_registers();
}

/* Until the trial ends, an unwinder must get from the listener to this return address. */
REWARP_EXPORT void harness_expect_caller(const void *return_address)
{
	expected_caller = return_address;
}

/* In the checked version, one of the last two reports must be this one. */
REWARP_EXPORT void harness_expect_check(const volatile void *address, size_t size, bool writes)
{
	if(rewarp_access.version != CODE_CHECKED)
		return;
	for(size_t i = 0; i < COUNT_OF(latest); i++)
		if(latest[i].address == address && latest[i].size == size &&
		   latest[i].access == (writes ? ACCESS_WRITE : ACCESS_READ))
			return;
	complain("a check is missing", (const void *)address, __builtin_return_address(0));
}

enum code_version witness_begin(enum trial next)
{
	static bool filters;
	const enum code_version version = next == TRACKED   ? CODE_TRACKED
	                                  : next == CHECKED ? CODE_CHECKED
	                                                    : CODE_GUARDED;
	trial = next;
	filters ^= trial == CHECKED;
	for(size_t i = 0; i < CARDS; i++)
		entries[i] = trial == OWN ? OWN_TAG : (OWN_TAG + 1) | (trial == PUBLISHED ? OWNERS_PUBLISHED : 0);
	rewarp_owners = (struct owners){.start = (const char *)heap, .cards = CARDS, .entries = entries};
	rewarp_access =
	    (struct access_watch){OWN_TAG, version, filters && trial == CHECKED ? filter : NULL, listen, NULL};
	memset(granted, 0, sizeof granted);
	memset(latest, 0, sizeof latest);
	has_heard_unknown = false;
	expected_caller = NULL;
	set_protection();
	return trial == PUBLISHED ? CODE_UNMARKED : version;
}

void witness_end(void)
{
	mprotect(heap, HEAP_BYTES, PROT_READ | PROT_WRITE);
	rewarp_access.version = CODE_PLAIN;
	testimony.unknown += has_heard_unknown && trial >= FOREIGN;
}
