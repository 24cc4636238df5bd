#include "rewriter/imports.h"

#include <string.h>

/* Each also stands for its float and long double forms. */
static const char mathematics[] =
    "acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh drem erf erfc exp exp10 exp2 expm1 fabs fdim "
    "finite floor fma fmax fmin fmod gamma hypot ilogb isinf isnan j0 j1 jn ldexp lgamma llrint llround log log10 "
    "log1p log2 logb lrint lround nan nearbyint nextafter nextdown nexttoward nextup pow remainder rint round "
    "roundeven scalb scalbln scalbn significand sin sinh sqrt tan tanh tgamma trunc y0 y1 yn "
    "cabs cacos cacosh carg casin casinh catan catanh ccos ccosh cexp cimag clog conj cpow cproj creal csin csinh "
    "csqrt ctan ctanh __finite __fpclassify __isinf __isnan __issignaling __signbit";

static const char *const groups[] = {
    /* Numbers */
    "abs labs llabs imaxabs div ldiv lldiv imaxdiv ffs ffsl ffsll atof atoi atol atoll htonl htons ntohl ntohs "
    "feclearexcept fegetround feraiseexcept fesetround fetestexcept feenableexcept fedisableexcept "
    "rand random drand48 lrand48 mrand48 srand srandom srand48",
    /* Reading strings */
    "bcmp index memchr memcmp __memcmpeq memmem memrchr rawmemchr rindex strcasecmp strcasestr strchr strchrnul strcmp "
    "strcoll strcspn strerror strlen strncasecmp strncmp strnlen strpbrk strrchr strsignal strspn strstr strverscmp "
    "basename fnmatch wcschr wcscmp wcslen wcsncmp wmemchr wmemcmp",
    /* Characters */
    "isalnum isalpha isascii isblank iscntrl isdigit isgraph islower isprint ispunct isspace isupper isxdigit toascii "
    "tolower toupper __ctype_b_loc __ctype_get_mb_cur_max __ctype_tolower_loc __ctype_toupper_loc",
    /* Blocks that are libc's own unless the runtime replaces these */
    "malloc calloc realloc reallocarray free aligned_alloc memalign valloc strdup strndup malloc_usable_size",
    /* Streams and files */
    "clearerr fclose fdopen feof ferror fflush fgetc fileno fopen fopen64 fputc fputs freopen fseek fseeko ftell "
    "ftello fwrite getc getchar perror putc putchar puts rewind tmpfile ungetc flockfile funlockfile setlinebuf "
    "fflush_unlocked fputc_unlocked fputs_unlocked fwrite_unlocked getc_unlocked putc_unlocked putchar_unlocked "
    "__overflow __uflow access close creat fsync isatty lseek lseek64 mkdir open open64 __open_2 pwrite remove rename "
    "unlink write",
    /* Formatted output, on the understanding that nobody prints with %n */
    "printf fprintf dprintf vprintf vfprintf vdprintf __printf_chk __fprintf_chk __dprintf_chk __vprintf_chk "
    "__vfprintf_chk warn warnx argp_error argp_failure argp_state_help argp_usage",
    /* The process */
    "abort exit _exit _Exit quick_exit err errx error atexit __cxa_atexit __assert_fail __assert_perror_fail "
    "__stack_chk_fail __errno_location __tls_get_addr getenv secure_getenv getpid getppid gettid getuid getpagesize "
    "sysconf get_nprocs pthread_self sched_yield sleep usleep clock difftime asctime ctime gmtime localtime "
    "longjmp _longjmp siglongjmp __longjmp_chk",
    /* The compiler's support library */
    "__divti3 __modti3 __udivti3 __umodti3 __multi3 __muloti4 __ashlti3 __ashrti3 __lshrti3 __popcountdi2 __clrsbdi2 "
    "__mulsc3 __muldc3 __mulxc3 __divsc3 __divdc3 __divxc3 __powisf2 __powidf2 __powixf2 __fixsfti __fixdfti "
    "__fixxfti __fixunssfti __fixunsdfti __fixunsxfti __floattisf __floattidf __floattixf __floatuntisf __floatuntidf "
    "__floatuntixf __addtf3 __subtf3 __multf3 __divtf3 __eqtf2 __netf2 __lttf2 __letf2 __gttf2 __getf2 __unordtf2 "
    "__extendsftf2 __extenddftf2 __trunctfsf2 __trunctfdf2 __floatsitf __floatditf __fixtfsi __fixtfdi "
    "__extendhfsf2 __truncsfhf2 __truncdfhf2 __cpu_indicator_init",
};

static bool is_mathematics(const char *name)
{
	if(is_among(name, mathematics))
		return true;
	return (ends_with(name, "f") || ends_with(name, "l")) &&
	       is_among(text_of("%.*s", (int)strlen(name) - 1, name), mathematics);
}

bool is_harmless(const char *name)
{
	for(size_t i = 0; i < COUNT_OF(groups); i++)
		if(is_among(name, groups[i]))
			return true;
	/* The vector forms of libm, such as _ZGVdN4v_sin. */
	if(starts_with(name, "_ZGV"))
		name = strrchr(name, '_') + 1;
	return is_mathematics(name);
}
