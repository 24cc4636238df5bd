/* The engine's side of the C++ library. std::terminate fails the running event, and says which exception led there. */
#include "libc/cxx_runtime.h"

#include "alloc/region.h"
#include "kernel/model/exceptions.h"
#include "kernel/saving/kept.h"
#include "libc/effect.h"

#include <stdlib.h>
#include <unwind.h>

#define GNU_CXX_CLASS 0x474e5543432b2b00 /* "GNUCC++"; its last byte is 1 after std::rethrow_exception */

struct type_info {
	const struct type_methods {
		any_function others[4];
		bool (*catches)(const struct type_info *self, const struct type_info *thrown, void **object,
		                unsigned depth);
	} * methods;
	const char *name;
};

struct standard_exception {
	const struct exception_methods {
		any_function destructors[2];
		const char *(*what)(const struct standard_exception *self);
	} * methods;
};

/* The object that was thrown follows it. */
struct exception_header {
	union {
		const struct type_info *type;
		void *rethrown_object;
	};
	char others[72];
	struct _Unwind_Exception unwinding;
};

#define FROM_CXX extern REWARP_EXPORT __attribute__((weak))
FROM_CXX any_function set_terminate(any_function handler) __asm__("_ZSt13set_terminatePFvvE");
FROM_CXX const struct type_info standard_exception_type __asm__("_ZTISt9exception");
FROM_CXX char *__cxa_demangle(const char *name, char *buffer, size_t *size, int *status);

static KEPT any_function usual_handler;

bool rewarp_cxx_is_shared(const void *object)
{
	const bool is_local = object >= __builtin_frame_address(0) && object < (const void *)running.escape;
	return running.lp && !is_local && !region_contains(object);
}

void rewarp_cxx_before_terminating(void)
{
	before_unseen_access();
}

static _Noreturn void fail_by_exception(struct exception_header *header)
{
	if(header->unwinding.exception_class != GNU_CXX_CLASS)
		header = (struct exception_header *)header->rethrown_object - 1;
	const char *mangled = header->type->name + (*header->type->name == '*');
	const char *name = (__cxa_demangle ? __cxa_demangle(mangled, NULL, NULL, NULL) : NULL) ?: mangled;
	void *object = header + 1;
	if(!&standard_exception_type ||
	   !standard_exception_type.methods->catches(&standard_exception_type, header->type, &object, 1))
		handler_fail("did not catch an exception of type %s", name);
	const struct standard_exception *exception = object;
	handler_fail("did not catch an exception of type %s: %s", name, exception->methods->what(exception));
}

static void on_terminate(void)
{
	if(!running.lp) {
		usual_handler();
		return;
	}
	before_unseen_access();
	struct exception_header *caught = exceptions_now().caught;
	if(caught && (caught->unwinding.exception_class & ~1ull) == GNU_CXX_CLASS)
		fail_by_exception(caught);
	handler_fail("called std::terminate");
}

/* Before the model's constructors, which may set a handler of their own. */
__attribute__((constructor(101))) static void take_over_termination(void)
{
	if(set_terminate)
		usual_handler = set_terminate(on_terminate);
}
