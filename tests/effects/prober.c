/* Calls each function named on standard input, with libc's and libm's variables read-only and system calls trapped, and
 * prints what it did: "clean", "writes", "calls-linux", or "uncallable" if it crashed with all arguments tried.
 *
 * It knows no signatures. Each of the first five integer arguments is in turn a small number or the address of a text.
 */
#include <dlfcn.h>
#include <link.h>
#include <setjmp.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum verdict { UNCALLABLE, CLEAN, CALLS_LINUX, WRITES };
enum { PAGE = 4096, ARGUMENTS = 5, SET_DISPATCH = 59, NO_DISPATCH = 77 };

/* It is low, so that as a count it is small and as a size it soon reaches an unmapped page. */
static char *const texts = (char *)0x100000;
static volatile bool is_trapping;
static jmp_buf way_out;
static volatile enum verdict outcome;

/* libc's heap is no hidden state, so it is kept out of libc's variables. */
void *malloc(size_t size)
{
	static _Alignas(16) char heap[1 << 24];
	static size_t used;
	if(size > sizeof heap - used - 16)
		return NULL;
	used += (size + 15) / 16 * 16;
	return heap + sizeof heap - used;
}

void *calloc(size_t nmemb, size_t size)
{
	size_t bytes;
	void *(*volatile const allocate)(size_t) = malloc; /* or the compiler calls calloc */
	return __builtin_mul_overflow(nmemb, size, &bytes) ? NULL : allocate(bytes);
}

void *realloc(void *ptr, size_t size)
{
	void *moved = malloc(size);
	return ptr && moved ? memmove(moved, ptr, size) : moved;
}

void free(void *ptr)
{
	(void)ptr;
}

static struct variables {
	uintptr_t start, end;
} variables[2];

static int find_variables(struct dl_phdr_info *object, size_t size, void *context)
{
	(void)size, (void)context;
	const bool is_libm = strstr(object->dlpi_name, "/libm.so");
	for(int i = 0; (is_libm || strstr(object->dlpi_name, "/libc.so")) && i < object->dlpi_phnum; i++) {
		const Elf64_Phdr *segment = &object->dlpi_phdr[i];
		const uintptr_t start = object->dlpi_addr + segment->p_vaddr;
		if(segment->p_type == PT_LOAD && segment->p_flags & PF_W)
			variables[is_libm] = (struct variables){start / PAGE * PAGE, start + segment->p_memsz};
	}
	return 0;
}

static void on_signal(int signal, siginfo_t *info, void *context)
{
	is_trapping = false;
	outcome = UNCALLABLE;
	const greg_t *registers = ((ucontext_t *)context)->uc_mcontext.gregs;
	const bool is_last_words = info->si_syscall == SYS_writev && registers[REG_RDI] == STDERR_FILENO;
	if(signal == SIGSYS && !is_last_words)
		outcome = CALLS_LINUX;
	for(int i = 0; signal == SIGSEGV && i < 2; i++)
		if((uintptr_t)info->si_addr >= variables[i].start && (uintptr_t)info->si_addr < variables[i].end)
			outcome = WRITES;
	_longjmp(way_out, 1);
}

static enum verdict call(void *function, unsigned pointers)
{
	long arguments[ARGUMENTS];
	memset(texts, 0, ARGUMENTS * PAGE);
	for(int i = 0; i < ARGUMENTS; i++)
		arguments[i] = pointers >> i & 1 ? (long)strcpy(texts + i * PAGE, "12") : 2;
	outcome = CLEAN;
	if(!_setjmp(way_out)) {
		is_trapping = true;
		((void (*)(long, ...))function)(arguments[0], arguments[1], arguments[2], arguments[3], arguments[4],
		                                texts, 0.5, 1.5, 2.5, 0.5L, 1.5L, 2.5L);
	}
	is_trapping = false;
	__asm__ volatile("fninit");
	return outcome;
}

static _Noreturn void probe(void *function)
{
	static char stack[1 << 16];
	static const int signals[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGSYS, SIGTRAP, SIGALRM};
	sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);
	for(size_t i = 0; i < sizeof signals / sizeof *signals; i++)
		sigaction(
		    signals[i],
		    &(struct sigaction){.sa_sigaction = on_signal, .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER},
		    NULL);
	if(prctl(SET_DISPATCH, 1, 0, 0, &is_trapping))
		_exit(NO_DISPATCH);
	for(int i = 0; i < 2; i++)
		mprotect((void *)variables[i].start, variables[i].end - variables[i].start, PROT_READ);

	enum verdict worst = UNCALLABLE;
	for(unsigned pointers = 0; pointers < 1 << ARGUMENTS; pointers++) {
		alarm(5);
		const enum verdict verdict = call(function, pointers);
		worst = verdict > worst ? verdict : worst;
	}
	_exit(worst);
}

int main(void)
{
	static const char *const verdicts[] = {"uncallable", "clean", "calls-linux", "writes"};
	void *libm = dlopen("libm.so.6", RTLD_NOW);
	if(!libm || mmap(texts, ARGUMENTS * PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1,
	                 0) != texts)
		return EXIT_FAILURE;
	dl_iterate_phdr(find_variables, NULL);
	for(char name[100]; scanf("%99s", name) == 1;) {
		void *function = dlsym(libm, name);
		int status = 0;
		if(!fork())
			probe(function);
		wait(&status);
		if(WIFEXITED(status) && WEXITSTATUS(status) == NO_DISPATCH)
			return NO_DISPATCH;
		printf("%s %s\n", name, verdicts[WIFEXITED(status) ? WEXITSTATUS(status) % 4 : UNCALLABLE]);
	}
	return 0;
}
