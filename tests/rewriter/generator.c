#include "generator.h"
#include "alloc/compiler.h"
#include "support/chance.h"

#include <criterion/criterion.h>
#include <stdio.h>

enum { FUNCTIONS_PER_FILE = 4, DEEPEST_NESTING = 2 };

/* In a pattern, @ and a letter stand for something drawn at random:
 *
 *	P a pointer into the heap, of any alignment	V a variable	E an expression		T a type
 *	N a number below 64				L one below 700	S a few statements	F an earlier function
 *	U a name that is the same throughout the statement
 */
/* NOLINTBEGIN(bugprone-suspicious-missing-comma): long patterns span lines */
static const char *const simple_statements[] = {
    "STORE(@T, @P, @E);",
    "STORE(@T, p + @N, @E); STORE(@T, p + @N, @E); STORE(@T, p + @L, @E);",
    "AT(uint32_t, @P) += @E; AT(uint8_t, @P) ^= @E; AT(uint16_t, @P)++; AT(uint64_t, @P) <<= @V & 7;",
    "@V += AT(uint64_t, @P);",
    "@V = mix(@E);",
    "{ unsigned char *o = OBJECT(@V); if(o[@N] & 1) o[@L]++; else if(@V & 1) o = OBJECT(@V); @V += o[@L]; }",
    "{ unsigned char *o = p; for(int i = @V % 4; i >= 0; i--) { @V += o[@N]; o = OBJECT(@V + o[@L]); } }",
    "p = @P - 1024; p += p < heap ? 1024 : 0;",
    "AT(uint8_t, @P) = @V < @V; AT(_Bool, @P) = @V == (@E);",
    "{ int less = @V < @V; STORE(@T, @P, @E); @V = less ? @V : @V; }",
    "{ uint64_t sum; @V += __builtin_add_overflow(@V, @V, &sum); STORE(uint64_t, @P, sum); }",
    "{ unsigned __int128 w = AT(unsigned __int128, @P); AT(unsigned __int128, @P) += w * @V; }",
    "AT(double, @P) = real = real * 0.5 + (@V & 1023);",
    "AT(float, @P) = sqrtf(@V & 0xffff); AT(long double, @P) = (long double)@V / 3;",
    "{ struct record *r = (struct record *)(@P); r->flag = @V; r->wide = @E; r->small += 3; r->count--; }",
    "*(struct block *)(@P) = (struct block){{@V}};",
    "{ struct block copy = *(struct block *)(@P); copy.words[@V % 40] = @E; *(struct block *)(@P) = copy; }",
    "for(unsigned i = 0, n = @V % 300; i < n; i++) AT(uint8_t, p + i) += i;",
    "{ uint32_t *to = ALIGNED(uint32_t, @P); for(int i = 0; i < @N + 64; i++) if(to[i] & 1) to[i] = i; }",
    "{ uint64_t *to = ALIGNED(uint64_t, @P); for(int i = 0; i < @N; i++) to[i * 3] = to[i * 3 + 1] + @V; }",
    "{ uint32_t *restrict to = ALIGNED(uint32_t, @P); for(int i = 0; i < 64; i++) to[(i * 37 + @V) & 255] = i; }",
    "{ uint16_t *to = ALIGNED(uint16_t, @P); for(size_t i = 0, n = @V % 170; i < n; i++) to[i] = i + @N; }",
    "{ uint64_t *to = ALIGNED(uint64_t, @P), *sum = ALIGNED(uint64_t, p); for(size_t i = 0, n = @V % 40; i < n; i++) "
    "*sum += to[i] ^= i; }",
    "{ uint32_t *to = ALIGNED(uint32_t, @P), *from = ALIGNED(uint32_t, p); for(size_t i = 0, n = @V % 30; i < n; i++) "
    "{ to[5 * i + 3] = from[i]++; to[5 * i] = i; } }",
    "{ vector x = AT(vector, @P); AT(vector, @P) = x + x * (uint32_t)@V; }",
    "@V = __atomic_exchange_n(ALIGNED(uint64_t, @P), @V, __ATOMIC_SEQ_CST);",
    "@V += __atomic_fetch_add(ALIGNED(uint32_t, @P), @V | 1, __ATOMIC_RELAXED);",
    "{ uint64_t *w = ALIGNED(uint64_t, @P); @V += __sync_bool_compare_and_swap(w, *w, @V); }",
    "memset(@P, @V, @L); memmove(@P, @P, @V % 700);",
    "{ char local[64]; memcpy(local, @P, sizeof local); local[@V & 63]++; memcpy(@P, local, @V & 63); }",
    "{ size_t n = @V % 200 + 1; unsigned char local[n]; fill(local, n, @V); memcpy(@P, local, n); }",
    "{ _Alignas(64) uint64_t local[8]; fill(local, sizeof local, @V); STORE(uint64_t, @P, local[@V & 7]); }",
    "{ char text[40]; snprintf(text, sizeof text, \"%lu\", @V); strcat(strcpy((char *)@P, text), \"end\"); }",
    "@V += snprintf((char *)@P, @N, \"%lx and %40lu\", @V, @V);",
    "sscanf(\"12 some-word 0.5\", \"%d %s %lf\", ALIGNED(int, p), (char *)p + 100 + @L, ALIGNED(double, p + 900));",
    "real += frexp(@V, ALIGNED(int, @P)) + modf(real, ALIGNED(double, @P));",
    "qsort(@P, @N, 4, compare);",
    "writers[@V % 3](@P, @E);",
    "AT(writer, heap + STORED_WRITER) = writers[@V % 3]; opaque(); AT(writer, heap + STORED_WRITER)(@P, @V);",
    "{ void *(*volatile set)(void *, int, size_t) = memset; set(@P, @V, @L); }",
    "store_all(@P, 3, @V, @V, @V); store_leaf(@P, @V); @V += @V;",
    "global[@V & 15] = @V; thread_global[@V & 15] = @V; opaque(); STORE(uint64_t, @P, thread_global[@V & 15]);",
    "if(__builtin_expect(@V % 5 == 0, 0)) { rarely(@P); STORE(@T, @P, @E); }",
    "__asm__ volatile(\"cmp %2, %1; movq %1, (%3); adc $0, %0\" : \"+&r\"(a) : \"r\"(b), \"r\"(c), \"r\"(@P) : \"cc\", "
    "\"memory\");",
    "{ void *to = @P; size_t n = @V % 90; __asm__ volatile(\"rep stosl\" : \"+D\"(to), \"+c\"(n) : \"a\"(@V) : "
    "\"memory\"); }",
    "@V += @F(heap, @E);",
    "if(@V % 7 == 0) return @F(heap, @E);",
    "@V += guarded(heap, @V);",
};

static const char *const compound_statements[] = {
    "if(@E & 1) { @S } else { @S }",
    "for(int @U = @V % 3; @U >= 0; @U--) { @S }",
    "switch(@V % 9) { case 0: @S case 1: @S break; case 2: a++; break; case 3: @S break; case 4: b ^= c; case 5: "
    "STORE(@T, p, @E); break; case 6: rarely(@P); break; case 7: c -= d; break; default: @S }",
    "{ static void *const labels[] = {&&@U_0, &&@U_1, &&@U_2}; goto *labels[@V % 3]; @U_0: STORE(@T, p, @E); "
    "@U_1: STORE(@T, p + 8, @E); @S @U_2:; }",
    "{ static const int distances[] = {0, &&@U_1 - &&@U_0, &&@U_2 - &&@U_0}; goto *(&&@U_0 + distances[@V % 3]); "
    "@U_0: @S goto @U_3; @U_1: STORE(@T, p, @E); goto @U_3; @U_2: @V++; @U_3:; }",
};
/* NOLINTEND(bugprone-suspicious-missing-comma) */

static const char *const expressions[] = {"@V", "(@V + @V)", "(@V ^ @V >> @N)", "(@V * 31 + @L)",
                                          "(@V > @V ? @V : @L)"};
static const char *const pointers[] = {"PLACE(@V)", "PLACE(mix(@V + @L))", "(PLACE(@V & ~4095ul) + 4090)",
                                       "(p + @L)",  "OBJECT(@V)",          "(OBJECT(@V) + @N)"};
static const char *const variables[] = {"a", "b", "c", "d", "e", "f", "g", "h", "j", "k"};
static const char *const types[] = {"uint8_t", "uint16_t", "uint32_t", "uint64_t", "double", "float"};

struct generator {
	FILE *file;
	uint64_t seed;
	unsigned function; /* the one being written */
	unsigned depth, names;
};

#define PICK(generator, choices) (choices)[chance_below(&(generator)->seed, COUNT_OF(choices))]

static void expand(struct generator *generator, const char *pattern);

static void write_statements(struct generator *generator, unsigned most)
{
	for(unsigned count = 1 + chance_below(&generator->seed, most); count--;) {
		const bool nests = generator->depth < DEEPEST_NESTING && chance_below(&generator->seed, 6) == 0;
		generator->depth++;
		expand(generator, nests ? PICK(generator, compound_statements) : PICK(generator, simple_statements));
		generator->depth--;
		fputc('\n', generator->file);
	}
}

/* Both files call their functions step_0 and up; the second reaches the first through `first`. */
static void write_callee(struct generator *generator)
{
	const unsigned choice = chance_below(&generator->seed, generator->function + 1);
	if(choice < generator->function)
		fprintf(generator->file, "step_%u", choice);
	else
		fputs("OUTSIDE", generator->file);
}

static void expand_letter(struct generator *generator, char letter, unsigned name)
{
	switch(letter) {
	case 'P':
		return expand(generator, PICK(generator, pointers));
	case 'E':
		return expand(generator, PICK(generator, expressions));
	case 'T':
		return expand(generator, PICK(generator, types));
	case 'S':
		return write_statements(generator, 2);
	case 'F':
		return write_callee(generator);
	case 'V':
		return expand(generator, PICK(generator, variables));
	case 'U':
		fprintf(generator->file, "name_%u", name);
		return;
	default:
		fprintf(generator->file, "%lu", chance_below(&generator->seed, letter == 'N' ? 64 : 700));
	}
}

static void expand(struct generator *generator, const char *pattern)
{
	const unsigned name = generator->names++;
	for(; *pattern; pattern++) {
		if(*pattern == '@')
			expand_letter(generator, *++pattern, name);
		else
			fputc(*pattern, generator->file);
	}
}

static void write_source(struct generator *generator, const char *path, const char *outside, const char *ending)
{
	generator->file = fopen(path, "w");
	cr_assert(generator->file);
	fprintf(generator->file, "#include \"generated.h\"\n#define OUTSIDE %s\n", outside);
	for(generator->function = 0; generator->function < FUNCTIONS_PER_FILE; generator->function++) {
		fprintf(generator->file, "static %s uint64_t step_%u(unsigned char *heap, uint64_t a)\n{\nBEGIN\n",
		        chance_bits(&generator->seed) & 1 ? "__attribute__((noinline))" : "", generator->function);
		write_statements(generator, 12);
		fputs("END\n}\n", generator->file);
	}
	fputs(ending, generator->file);
	cr_assert_eq(fclose(generator->file), 0);
}

void generate_program(uint64_t seed)
{
	struct generator generator = {.seed = seed};
	write_source(&generator, "first.c", "guarded", "DEFINE_FIRST\n");
	write_source(&generator, "second.c", "first", "DEFINE_EXERCISE\n");
}
