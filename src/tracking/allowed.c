#include "tracking/allowed.h"

#include "alloc/compiler.h"

#include <string.h>

#define TIME_ZONE "tzname timezone daylight __tzname __timezone __daylight"

/* Absent on purpose, though they look harmless: localeconv, ecvt, l64a and inet_ntoa, which share a buffer; mblen,
 * mbrtowc and their kin, which may use a shared shift state; regexec, which extends the pattern under a lock. */
const struct allowed_group allowed_groups[] = {
    {USE_NONE, .reason = "The result depends on the arguments and the rounding mode",
     "acos acosh acospi asin asinh asinpi atan atan2 atan2pi atanh atanpi cbrt ceil compoundn copysign cos cosh cospi "
     "drem erf erfc exp exp10 exp10m1 exp2 exp2m1 expm1 fabs fdim finite floor fma fmax fmaximum fmaximum_mag "
     "fmaximum_mag_num fmaximum_num fmaxmag fmin fminimum fminimum_mag fminimum_mag_num fminimum_num fminmag fmod "
     "fpclassify fromfp fromfpx hypot ilogb iscanonical iseqsig isinf isnan issignaling j0 j1 jn ldexp llogb llrint "
     "llround log log10 log10p1 log1p log2 log2p1 logb logp1 lrint lround nearbyint nextafter nextdown nexttoward "
     "nextup pow pow10 pown powr remainder rint rootn round roundeven rsqrt scalb scalbln scalbn signbit significand "
     "sin sinh sinpi sqrt tan tanh tanpi tgamma trunc ufromfp ufromfpx y0 y1 yn "
     "cabs cacos cacosh carg casin casinh catan catanh ccos ccosh cexp cimag clog clog10 conj cpow cproj creal csin "
     "csinh csqrt ctan ctanh",
     .has_precisions = true},
    {USE_NONE, .reason = "They also set signgam, which matters only to code that reads it", "gamma lgamma",
     .has_precisions = true, .unless = "signgam __signgam"},
    {USE_READS, .reason = "They read their argument", "nan", .has_precisions = true},
    {USE_WRITES, .reason = "They return a second result through a pointer", "frexp modf remquo sincos",
     .has_precisions = true},
    {USE_WRITES, .reason = "They return the sign through a pointer", "lgamma_r lgammaf_r lgammal_r"},
    {USE_NONE, .reason = "The result depends on the arguments",
     "abs labs llabs imaxabs div ldiv lldiv imaxdiv ffs ffsl ffsll htonl htons ntohl ntohs difftime pthread_equal "
     "stdc_*"},
    {USE_NONE, .reason = "The compiler's arithmetic",
     "__absv* __addv* __subv* __mulv* __negv* __ashlti3 __ashrti3 __lshrti3 __bswap* __clrsb* __clz* __ctz* __ffsdi2 "
     "__ffsti2 __parity* __popcount* __cmpti2 __ucmpti2 __negti2 __multi3 __divti3 __modti3 __udivti3 __umodti3 "
     "__mulhc3 __mulsc3 __muldc3 __mulxc3 __multc3 __divhc3 __divsc3 __divdc3 __divxc3 __divtc3 __powi* __addtf3 "
     "__subtf3 __multf3 __divtf3 __negtf2 __eqtf2 __netf2 __lttf2 __letf2 __gttf2 __getf2 __unordtf2 __eqhf2 __nehf2 "
     "__extend* __trunc* __fix* __float*"},
    {USE_WRITES, .reason = "The compiler's arithmetic, with a second result", "__divmodti4 __udivmodti4 __muloti4"},
    {USE_NONE, .reason = "They read the floating-point modes, or use only the thread's exception flags",
     "fegetround fegetexcept feclearexcept feraiseexcept fetestexcept"},

    {USE_NONE, .reason = "They read the locale, which only an event that runs alone can change",
     "isalnum isalpha isascii isblank iscntrl isdigit isgraph islower isprint ispunct isspace isupper isxdigit toascii "
     "tolower toupper iswalnum iswalpha iswblank iswcntrl iswctype iswdigit iswgraph iswlower iswprint iswpunct "
     "iswspace iswupper iswxdigit towlower towupper wcwidth btowc wctob nl_langinfo __ctype_b_loc __ctype_tolower_loc "
     "__ctype_toupper_loc __ctype_get_mb_cur_max"},
    {USE_READS, .reason = "They read their arguments and the locale",
     "atof atoi atol atoll basename bcmp fnmatch index memchr memcmp __memcmpeq memmem memrchr rawmemchr rindex "
     "strcasecmp strcasestr strchr strchrnul strcmp strcoll strcspn strlen strncasecmp strncmp strnlen strpbrk strrchr "
     "strspn strstr strverscmp wcscasecmp wcschr wcscmp wcscoll wcscspn wcslen wcsncasecmp wcsncmp wcsnlen wcspbrk "
     "wcsrchr wcsspn wcsstr wctype wmemchr wmemcmp"},
    {USE_WRITES, .reason = "They write only where their arguments point",
     "bcopy bzero explicit_bzero memccpy memcpy memmove mempcpy memset stpcpy stpncpy strcat strcpy strlcat strlcpy "
     "strncat strncpy strsep strtok_r strxfrm swab wcpcpy wcpncpy wcscat wcscpy wcsncat wcsncpy wcstok wcsxfrm wmemcpy "
     "wmemmove wmempcpy wmemset insque remque dirname __xpg_basename"},
    {USE_WRITES, .reason = "They convert between numbers and the caller's text",
     "strtod strtof strtold strtoimax strtol strtoll strtoul strtoull strtoumax wcstod wcstof wcstol wcstold wcstoll "
     "wcstoul wcstoull strfromd strfromf strfroml snprintf sprintf vsnprintf vsprintf swprintf vswprintf "
     "asctime_r inet_ntop inet_pton strerror_r __xpg_strerror_r"},
    {USE_WRITES, .reason = "The runtime keeps its position, for each thread", "strtok"},
    {USE_WRITES, .reason = "They use only the caller's memory and the caller's function",
     "qsort qsort_r bsearch lfind lsearch tfind twalk twalk_r hsearch_r"},
    {USE_WRITES, .reason = "They give back nodes that the runtime took from the LP's heap", "tdelete tdestroy"},
    {USE_WRITES, .reason = "They fill in the caller's object",
     "pthread_mutexattr_init pthread_mutexattr_settype pthread_mutexattr_destroy"},
    {USE_WRITES, .reason = "The generator's state is the caller's",
     "rand_r random_r srandom_r initstate_r setstate_r erand48 jrand48 nrand48 drand48_r erand48_r jrand48_r lrand48_r "
     "mrand48_r nrand48_r seed48_r srand48_r lcong48_r"},
    {USE_WRITES, .reason = "They hold the time zone's lock only while they use their own memory",
     "strftime wcsftime timegm", .unless = TIME_ZONE},

    {USE_READS, .reason = "They read the environment, which only an event that runs alone can change",
     "getenv secure_getenv"},
    {USE_NONE, .reason = "They read what only an event that runs alone can change in a stream",
     "feof feof_unlocked ferror ferror_unlocked fileno fileno_unlocked"},
    {USE_NONE, .reason = "They tell what does not change during a run",
     "getpid getppid getuid geteuid getgid getegid getpagesize getauxval sysconf get_nprocs get_nprocs_conf "
     "strerrordesc_np strerrorname_np strsignal __cpu_indicator_init"},
    {USE_NONE, .reason = "They find the thread's own variables, and no result may depend on those",
     "__errno_location __tls_get_addr pthread_self gettid pthread_getspecific tss_get"},
    {USE_NONE, .reason = "The C++ library sets the thread's locale around one conversion, and sets it back",
     "__uselocale"},
    {USE_NONE, .reason = "They read a clock or let time pass, and no result may depend on a clock",
     "clock sched_yield sleep usleep"},
    {USE_WRITES, .reason = "They read a clock or let time pass, and no result may depend on a clock",
     "time gettimeofday clock_gettime clock_getres timespec_get nanosleep"},

    {USE_READS, .reason = "They only pass control within the event", "longjmp _longjmp siglongjmp"},
    {USE_WRITES, .reason = "They only pass control within the event",
     "setjmp _setjmp __sigsetjmp getcontext makecontext setcontext swapcontext _Unwind_* __gcc_personality_v0"},
    {USE_WRITES, .reason = "An unwinder reads the list of libraries, which only an event that runs alone can change",
     "_dl_find_object"},
    {USE_NONE, .reason = "A profiler counts what runs, whether or not it commits",
     "mcount _mcount __fentry__ __cyg_profile_func_enter __cyg_profile_func_exit"},
    {USE_WRITES, .reason = "A sanitizer checks what runs, whether or not it commits",
     "__asan_* __msan_* __tsan_* __ubsan_* __sanitizer_*"},

    {USE_REPLACED, .reason = "The runtime allocates from the LP's heap",
     "malloc calloc realloc reallocarray free aligned_alloc memalign valloc strdup strndup malloc_usable_size"},
    {USE_REPLACED, .reason = "The runtime draws from the LP's stream",
     "rand random drand48 lrand48 mrand48 srand srandom srand48"},
    {USE_REPLACED, .reason = "The runtime defers the output",
     "printf fprintf vprintf vfprintf puts fputs putc fputc putchar fwrite perror fflush fclose fputs_unlocked "
     "putc_unlocked fputc_unlocked putchar_unlocked fwrite_unlocked fflush_unlocked __overflow flockfile funlockfile"},
    {USE_REPLACED, .reason = "The runtime moves what %m allocates", "sscanf vsscanf"},
    {USE_REPLACED, .reason = "The runtime ends the run only if the event commits",
     "abort exit _exit _Exit quick_exit __assert_fail __stack_chk_fail"},
    {USE_REPLACED, .reason = "The runtime keeps the result for each thread", "asctime strerror"},
    {USE_REPLACED,
     .reason = "The runtime keeps the result for each thread, and the caller's memory away from libc's lock",
     "gmtime gmtime_r localtime localtime_r ctime ctime_r mktime", .unless = TIME_ZONE},
    {0},
};

/* Part of a name. */
struct word {
	const char *start;
	size_t length;
};

static bool is_listed(struct word word, const char *list)
{
	while(*list) {
		const size_t length = strcspn(list, " ");
		const bool is_prefix = list[length - 1] == '*';
		if((is_prefix ? word.length >= length : word.length == length) &&
		   strncmp(word.start, list, length - is_prefix) == 0)
			return true;
		list += length + (list[length] == ' ');
	}
	return false;
}

static struct word without_prefix(struct word word, const char *prefix)
{
	const size_t length = strlen(prefix);
	const bool has_it = word.length > length && strncmp(word.start, prefix, length) == 0;
	return has_it ? (struct word){word.start + length, word.length - length} : word;
}

static struct word without_suffix(struct word word, const char *suffix)
{
	const size_t length = strlen(suffix);
	const bool has_it = word.length > length && strncmp(word.start + word.length - length, suffix, length) == 0;
	return (struct word){word.start, word.length - (has_it ? length : 0)};
}

static struct word usual_name(struct word word)
{
	static const char *const prefixes[] = {"__isoc99_", "__isoc23_", "__"};
	static const char *const suffixes[] = {"_chk", "_finite", "_l"};
	/* A vector form, such as _ZGVdN4v_sin. */
	if(strncmp(word.start, "_ZGV", 4) == 0 && strchr("bcde", word.start[4]) && strchr(word.start + 1, '_')) {
		const char *scalar = strchr(word.start + 1, '_') + 1;
		return (struct word){scalar, strlen(scalar)};
	}
	for(size_t i = 0; i < COUNT_OF(prefixes); i++)
		word = without_prefix(word, prefixes[i]);
	for(size_t i = 0; i < COUNT_OF(suffixes); i++)
		word = without_suffix(word, suffixes[i]);
	return word;
}

static bool is_in_group(struct word word, const struct allowed_group *group)
{
	static const char *const precisions[] = {"f", "l", "f32", "f32x", "f64", "f64x", "f128"};
	for(size_t i = 0; group->has_precisions && i < COUNT_OF(precisions); i++) {
		const struct word stem = without_suffix(word, precisions[i]);
		if(stem.length < word.length && is_listed(stem, group->names))
			return true;
	}
	return is_listed(word, group->names);
}

const struct allowed_group *allowed_group_of(const char *function)
{
	const struct word name = {function, strlen(function)}, usual = usual_name(name);
	for(const struct allowed_group *group = allowed_groups; group->names; group++)
		if(is_in_group(name, group) || (usual.length < name.length && is_in_group(usual, group)))
			return group;
	return NULL;
}

bool allowed_group_sets(const struct allowed_group *group, const char *variable)
{
	return group->unless && is_listed((struct word){variable, strlen(variable)}, group->unless);
}
