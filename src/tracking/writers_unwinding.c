/* The unwinder, and the personality routine that it calls in its plain version, write the header of the exception in
 * flight and nothing else of the model's. These wrappers do not return to mark it, so they mark it first. */
#include "tracking/access.h"
#include "tracking/writers.h"

#include <unwind.h>

/* In C++, the fields from the link to the next exception on lie before the unwinder's own. */
enum { CXX_FIELD_BYTES = 48 };

static bool is_of_cxx(const struct _Unwind_Exception *exception)
{
	return (exception->exception_class >> 8 & 0xffffff) == ('C' << 16 | '+' << 8 | '+');
}

static void before_unwinding(struct _Unwind_Exception *exception)
{
	if(!is_of_cxx(exception)) {
		access_note(NULL, 0, ACCESS_UNKNOWN);
		rewarp_unseen_write = true;
		return;
	}
	char *start = (char *)exception - CXX_FIELD_BYTES;
	access_note(start, CXX_FIELD_BYTES + sizeof *exception, ACCESS_WRITE);
	cards_mark(start, CXX_FIELD_BYTES + sizeof *exception);
}

#define FOR_ALL_CLONES(name)                                                                                           \
	REWARP_EXPORT typeof(rewarp_tracked_##name) rewarp_guarded_##name                                              \
	    __attribute__((alias("rewarp_tracked_" #name)))

REWARP_EXPORT _Unwind_Reason_Code rewarp_tracked__Unwind_RaiseException(struct _Unwind_Exception *exception)
{
	before_unwinding(exception);
	return _Unwind_RaiseException(exception);
}

REWARP_EXPORT _Unwind_Reason_Code rewarp_tracked__Unwind_Resume_or_Rethrow(struct _Unwind_Exception *exception)
{
	before_unwinding(exception);
	return _Unwind_Resume_or_Rethrow(exception);
}

REWARP_EXPORT void rewarp_tracked__Unwind_Resume(struct _Unwind_Exception *exception)
{
	before_unwinding(exception);
	_Unwind_Resume(exception);
}

REWARP_EXPORT void rewarp_tracked__Unwind_DeleteException(struct _Unwind_Exception *exception)
{
	const typeof(exception->exception_cleanup) clean_up = exception->exception_cleanup;
	if(clean_up)
		((typeof(clean_up))rewritten_callback((any_function)clean_up))(_URC_FOREIGN_EXCEPTION_CAUGHT,
		                                                               exception);
}

FOR_ALL_CLONES(_Unwind_RaiseException);
FOR_ALL_CLONES(_Unwind_Resume_or_Rethrow);
FOR_ALL_CLONES(_Unwind_Resume);
FOR_ALL_CLONES(_Unwind_DeleteException);
