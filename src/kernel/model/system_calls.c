#include "kernel/model/system_calls.h"

#include "alloc/memory.h"
#include "kernel/model/handler.h"
#include "tracking/rewritten.h"

#include <errno.h>
#include <gnu/libc-version.h>
#include <link.h>
#include <pthread.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

/* Older headers lack the first three. */
enum { SET_DISPATCH = 59, DISPATCH_ON = 1, BY_DISPATCH = 2, SYSCALL_BYTES = 2 };

extern REWARP_EXPORT void __sanitizer_set_report_path(const char *path) __attribute__((weak));

static struct code {
	uintptr_t start, size;
} * suspects, trusted;
static size_t suspect_count, suspect_capacity;
static struct sigaction earlier;

static _Thread_local struct {
	volatile bool is_trapping; /* Linux reads it at each call */
	bool has_asked;
} thread;

void system_calls_suspect(const void *code, size_t size)
{
	MEMORY_RESERVE(suspects, suspect_count, suspect_capacity);
	suspects[suspect_count++] = (struct code){(uintptr_t)code, size};
}

static bool is_suspect(uintptr_t address)
{
	for(size_t i = 0; i < suspect_count; i++)
		if(address - suspects[i].start < suspects[i].size)
			return true;
	return rewritten_contains((const void *)address);
}

/* The vDSO makes these for the clocks that it cannot read itself. */
static bool reads_a_clock(long number)
{
	return number == SYS_clock_gettime || number == SYS_clock_getres || number == SYS_gettimeofday ||
	       number == SYS_getcpu;
}

static void on_system_call(int signal, siginfo_t *info, void *context)
{
	greg_t *registers = ((ucontext_t *)context)->uc_mcontext.gregs;
	if(info->si_code != BY_DISPATCH) {
		sigaction(signal, &earlier, NULL);
		raise(signal);
		return;
	}
	const int error = errno;
	const greg_t instruction = registers[REG_RIP] - SYSCALL_BYTES;
	if(!is_suspect(instruction) && reads_a_clock(info->si_syscall)) {
		const long result =
		    syscall(info->si_syscall, registers[REG_RDI], registers[REG_RSI], registers[REG_RDX]);
		registers[REG_RAX] = result < 0 ? -errno : result;
	} else {
		if(is_suspect(instruction))
			handler_before_effect("syscall");
		thread.is_trapping = false;
		registers[REG_RIP] = instruction;
	}
	errno = error;
}

/* In a static program, libc's code follows the engine's, which follows the model's. */
static int find_libc(struct dl_phdr_info *object, size_t size, void *libc_constant)
{
	(void)size;
	bool is_libc = false;
	for(const Elf64_Phdr *segment = object->dlpi_phdr; segment < object->dlpi_phdr + object->dlpi_phnum;
	    segment++) {
		const uintptr_t start = object->dlpi_addr + segment->p_vaddr;
		const uintptr_t first = *object->dlpi_name ? start : (uintptr_t)system_calls_trap;
		is_libc |= segment->p_type == PT_LOAD && (uintptr_t)libc_constant - start < segment->p_memsz;
		if(segment->p_type == PT_LOAD && segment->p_flags & PF_X)
			trusted = (struct code){first, start + segment->p_memsz - first};
	}
	return is_libc;
}

static void prepare(void)
{
	const bool is_under_valgrind = strstr(getenv("LD_PRELOAD") ?: "", "vgpreload");
	if(is_under_valgrind || __sanitizer_set_report_path ||
	   !dl_iterate_phdr(find_libc, (void *)gnu_get_libc_version())) {
		trusted.size = 0;
		return;
	}
	/* A handler is left by a jump that does not restore the signal mask. */
	const struct sigaction action = {.sa_sigaction = on_system_call, .sa_flags = SA_SIGINFO | SA_NODEFER};
	sigaction(SIGSYS, &action, &earlier);
}

/* An older Linux refuses, and then the calls go unseen. */
static void ask_for_dispatch(void)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;
	pthread_once(&once, prepare);
	if(trusted.size)
		prctl(SET_DISPATCH, DISPATCH_ON, trusted.start, trusted.size, &thread.is_trapping);
	thread.has_asked = true;
}

void system_calls_trap(bool on)
{
	if(on && !thread.has_asked && (suspect_count || rewritten_makes_system_calls()))
		ask_for_dispatch();
	thread.is_trapping = on;
}
