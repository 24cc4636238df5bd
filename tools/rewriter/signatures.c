#include "rewriter/signatures.h"

#include "rewriter/instruction.h"
#include "tracking/allowed.h"

enum { MOST_INTEGERS = 6, MOST_VECTORS = 8 };

static const struct {
	struct signature signature;
	const char *names;
} known[] = {
    {{.fails = true}, "rewarp_lp_fail abort exit _exit _Exit __assert_fail __stack_chk_fail"},
    {{0, 0, false, false},
     "rewarp_lp_random rewarp_lp_id rewarp_lp_now rewarp_lp_state rewarp_lp_library_state rewarp_lp_is_running "
     "rewarp_lp_stop rewarp_run_lp_count rewarp_run_seed rewarp_run_is_ending RootsimStop rand random drand48 lrand48 "
     "mrand48 __errno_location __ctype_b_loc __ctype_tolower_loc __ctype_toupper_loc"},
    {{1, 0, false, false},
     "SetState rewarp_lp_set_state rewarp_lp_set_library_state malloc free rs_malloc rs_free strlen strdup puts "
     "putchar fflush abs labs atoi atol atof rand_r erand48 nrand48 tolower toupper"},
    {{2, 0, false, false},
     "calloc realloc rs_calloc rs_realloc aligned_alloc strcmp strcpy stpcpy strcat strchr strrchr strstr strtod fputs "
     "fputc putc"},
    {{3, 0, false, false}, "memcpy memmove memset memcmp bcmp memchr strncmp strncpy strncat strtol strtoul"},
    {{4, 0, false, false}, "fwrite qsort __memcpy_chk __memmove_chk __memset_chk"},
    {{4, 1, false, false}, "ScheduleNewEvent rewarp_lp_send"},
    {{0, 1, false, false},
     "log log2 log10 log1p exp exp2 expm1 sqrt cbrt sin cos tan asin acos atan tanh erf erfc floor ceil round trunc "
     "rint lround llround lrint fabs tgamma lgamma logf expf sqrtf sinf cosf floorf ceilf roundf"},
    {{2, 1, false, false}, "ldexp ldexpf scalbn frexp modf sincos sincosf lgamma_r jn yn __powidf2"},
    {{0, 2, false, false}, "pow powf fmod fmodf fmin fmax fminf fmaxf atan2 hypot"},
    {{MOST_INTEGERS, MOST_VECTORS, true, false},
     "printf fprintf sprintf snprintf __printf_chk __fprintf_chk __sprintf_chk __snprintf_chk"},
};

struct signature signature_of(const char *name)
{
	for(size_t i = 0; name && i < COUNT_OF(known); i++)
		if(is_among(name, known[i].names))
			return known[i].signature;
	const struct allowed_group *group = name ? allowed_group_of(name) : NULL;
	if(group && group->has_precisions && !starts_with(name, "c") && !starts_with(name, "_ZGV"))
		return (struct signature){3, 3, false, false};
	const bool handles_text =
	    group && (starts_with(name, "mem") || starts_with(name, "str")) && !starts_with(name, "strfrom");
	return (struct signature){MOST_INTEGERS, handles_text ? 0 : MOST_VECTORS, false, false};
}

part_set signature_arguments(struct signature signature)
{
	static const uint8_t integers[MOST_INTEGERS] = {RDI, RSI, RDX, RCX, R8, R9};
	register_set registers = 0;
	for(unsigned i = 0; i < signature.integers; i++)
		registers |= SET_OF(integers[i]);
	return parts_of_registers(registers) |
	       parts_of_vectors(signature.vectors < MOST_VECTORS ? signature.vectors : MOST_VECTORS);
}
