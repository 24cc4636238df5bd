#include "tracking/formats.h"

#include <stdlib.h>
#include <wchar.h>

/* What may stand between a percent sign and its conversion. */
enum part { FLAG = 1, MODIFIER = 2, PUNCTUATION = 4 };

/* strspn would build such a table in each call. */
static size_t span_of(const char *text, unsigned wanted)
{
	static const uint8_t parts[UINT8_MAX + 1] = {
	    ['0' ... '9'] = FLAG, ['#'] = FLAG,        ['-'] = FLAG,       ['+'] = FLAG,     [' '] = FLAG,
	    ['\''] = FLAG,        ['I'] = FLAG,        ['h'] = MODIFIER,   ['l'] = MODIFIER, ['L'] = MODIFIER,
	    ['q'] = MODIFIER,     ['j'] = MODIFIER,    ['z'] = MODIFIER,   ['Z'] = MODIFIER, ['t'] = MODIFIER,
	    ['$'] = PUNCTUATION,  ['.'] = PUNCTUATION, ['*'] = PUNCTUATION};
	size_t span = 0;
	while(parts[(uint8_t)text[span]] & wanted)
		span++;
	return span;
}

static size_t integer_size(const char *modifier)
{
	if(*modifier == 'h')
		return modifier[1] == 'h' ? sizeof(char) : sizeof(short);
	return span_of(modifier, MODIFIER) ? sizeof(long) : sizeof(int);
}

static bool means_long_double(const char *modifier)
{
	return *modifier == 'L' || *modifier == 'q' || (*modifier == 'l' && modifier[1] == 'l');
}

bool format_stores_count(const char *format)
{
	for(; (format = strchr(format, '%')); format += *format != '\0') {
		format += 1 + span_of(format + 1, FLAG | MODIFIER | PUNCTUATION);
		if(*format == 'n')
			return true;
	}
	return false;
}

/* Takes the arguments of the width and the precision. Returns the precision, which is negative if there is none. */
static long read_precision(const char **format, va_list arguments)
{
	const char *next = *format + span_of(*format, FLAG);
	long precision = -1;
	if(*next == '*') {
		(void)va_arg(arguments, int);
		next++;
	}
	if(*next == '.' && next[1] == '*') {
		precision = va_arg(arguments, int);
		next += 2;
	} else if(*next == '.') {
		for(precision = 0; *++next >= '0' && *next <= '9';)
			precision = 10 * (precision % INT32_MAX) + *next - '0';
	}
	*format = next;
	return precision;
}

/* Where the next argument lies, if it is an integer or a pointer. The psABI lays a va_list out. */
static void *next_slot(va_list arguments)
{
	enum { INTEGER_REGISTER_BYTES = 48 };
	const struct {
		unsigned integer_offset, vector_offset;
		char *stack, *registers;
	} __attribute__((may_alias)) *list = (const void *)arguments;
	return list->integer_offset < INTEGER_REGISTER_BYTES ? list->registers + list->integer_offset : list->stack;
}

/* Returns false for numbered arguments, wide strings, and directives that the model has registered. */
static bool take_argument(char kind, const char *modifier, long precision, va_list arguments, text_action act,
                          void *context)
{
	if(kind == 's' && modifier[0] == 's') {
		const char **slot = next_slot(arguments);
		if(va_arg(arguments, const char *))
			act(slot, precision < 0 ? SIZE_MAX : (size_t)precision, context);
	} else if(kind == 'n') {
		access_note(va_arg(arguments, void *), integer_size(modifier), ACCESS_WRITE);
	} else if(strchr("bBcCdiouxXp", kind)) { // NOLINT(bugprone-branch-clone): the types differ
		(void)va_arg(arguments, long);
	} else if(strchr("aAeEfFgG", kind)) {
		(void)(means_long_double(modifier) ? va_arg(arguments, long double) : va_arg(arguments, double));
	} else {
		return kind == '%' || kind == 'm';
	}
	return true;
}

void format_each_text(const char *format, va_list arguments, text_action act, void *context)
{
	va_list rest;
	va_copy(rest, arguments);
	while((format = strchr(format, '%'))) {
		format++;
		const long precision = read_precision(&format, rest);
		const char *modifier = format;
		format += span_of(format, MODIFIER);
		if(!*format || !take_argument(*format++, modifier, precision, rest, act, context)) {
			access_note(NULL, 0, ACCESS_UNKNOWN);
			break;
		}
	}
	va_end(rest);
}

static void note_printed_text(const char **slot, size_t most, void *context)
{
	(void)context;
	note_text(*slot, most);
}

void format_note_printed(const char *format, va_list arguments)
{
	if(likely(rewarp_access.version < CODE_UNDOABLE))
		return;
	note_string(format);
	format_each_text(format, arguments, note_printed_text, NULL);
}

static size_t converted_size(char kind, const char *modifier)
{
	if(strchr("aAeEfFgG", kind))
		return means_long_double(modifier) ? sizeof(long double)
		       : strspn(modifier, "ljzZt") ? sizeof(double)
		                                   : sizeof(float);
	return kind == 'p' ? sizeof(void *) : integer_size(modifier);
}

const char *format_next_conversion(const char *format, struct conversion *conversion)
{
	while((format = strchr(format, '%'))) {
		const size_t flags = strspn(++format, "*'I");
		const bool assigns = !memchr(format, '*', flags);
		char *modifier;
		conversion->width = strtoul(format + flags, &modifier, 10);
		conversion->allocates = *modifier == 'm';
		modifier += conversion->allocates;
		format = modifier + span_of(modifier, MODIFIER);
		conversion->kind = *format;
		if(*format == '[') {
			format += 1 + (format[1] == '^');
			format = strchrnul(format + (*format == ']'), ']');
		}
		if(!*format++)
			return NULL;
		conversion->size = conversion->allocates ? sizeof(void *) : converted_size(conversion->kind, modifier);
		conversion->character_size = *modifier == 'l' || strchr("CS", conversion->kind) ? sizeof(wchar_t) : 1;
		if(assigns && conversion->kind != '%')
			return format;
	}
	return NULL;
}
