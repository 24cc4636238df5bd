/* operator<< on a stream that all LPs share, such as std::cout.
 *
 * Each insertion sets the stream's width to 0, which it mostly is already, and some change its flags for a moment. So
 * the library gets a copy of the stream to work on, and only what has really changed is written back.
 */
#include "cxx/libstdcxx.h"
#include "libc/cxx_runtime.h"

FROM_LIBRARY const ptrdiff_t plain_num_put[] __asm__("_ZTVSt7num_putIcSt19ostreambuf_iteratorIcSt11char_traitsIcEEE");

/* The library's functions use only one entry of a stream's own table of virtual functions. */
struct copy {
	struct object ostream;
	struct ios ios;
	struct ios *original;
	ptrdiff_t first_width;
	int first_state;
};

static const ptrdiff_t table_of_copies[-VIRTUAL_BASE_OFFSET] = {offsetof(struct copy, ios)};

static struct ios *ios_of(struct object *ostream)
{
	return (struct ios *)((char *)ostream + ostream->methods[VIRTUAL_BASE_OFFSET]);
}

/* A facet of the model's own could tell the copy from the stream. */
static bool needs_copy(struct object *ostream)
{
	return rewarp_cxx_is_shared(ostream) && is_exactly(ios_of(ostream)->num_put, plain_num_put);
}

static struct copy copy_of(struct object *ostream)
{
	struct ios *ios = ios_of(ostream);
	return (struct copy){{table_of_copies - VIRTUAL_BASE_OFFSET}, *ios, ios, ios->width, ios->state};
}

static void write_back(const struct copy *copy)
{
	if(copy->ios.width != copy->first_width)
		copy->original->width = copy->ios.width;
	if(copy->ios.state != copy->first_state)
		copy->original->state |= copy->ios.state;
}

#define INSERTER(name, symbol, parameters, ...)                                                                        \
	OVERRIDE(struct object *, name, parameters, symbol);                                                           \
	struct object *name parameters                                                                                 \
	{                                                                                                              \
		if(!needs_copy(ostream))                                                                               \
			return original_##name(ostream, ##__VA_ARGS__);                                                \
		__attribute__((cleanup(write_back))) struct copy copy = copy_of(ostream);                              \
		original_##name(&copy.ostream, ##__VA_ARGS__);                                                         \
		return ostream;                                                                                        \
	}

#define VALUE_INSERTER(name, type, mangled)                                                                            \
	INSERTER(name, "_ZNSo9_M_insertI" mangled "EERSoT_", (struct object * ostream, type value), value)

INSERTER(insert_text, "_ZSt16__ostream_insertIcSt11char_traitsIcEERSt13basic_ostreamIT_T0_ES6_PKS3_l",
         (struct object * ostream, const char *text, ptrdiff_t size), text, size)
INSERTER(put_character, "_ZNSo3putEc", (struct object * ostream, char character), character)
INSERTER(write_bytes, "_ZNSo5writeEPKcl", (struct object * ostream, const char *bytes, ptrdiff_t size), bytes, size)
INSERTER(flush_stream, "_ZNSo5flushEv", (struct object * ostream))
VALUE_INSERTER(insert_bool, bool, "b")
VALUE_INSERTER(insert_long, long, "l")
VALUE_INSERTER(insert_unsigned_long, unsigned long, "m")
VALUE_INSERTER(insert_long_long, long long, "x")
VALUE_INSERTER(insert_unsigned_long_long, unsigned long long, "y")
VALUE_INSERTER(insert_double, double, "d")
VALUE_INSERTER(insert_long_double, long double, "e")
VALUE_INSERTER(insert_pointer, const void *, "PKv")
