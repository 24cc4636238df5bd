/* Written by tests/release/freeze. It builds only while --api=state has all that was released. */
#include <rewarp.h>
#include <rewarp/state.h>
#include <stddef.h>

#define SAME(name, ...) __builtin_types_compatible_p(__typeof__(name) *, __typeof__(__VA_ARGS__) *)
#define TYPE(name, ...) _Static_assert(SAME(name, __VA_ARGS__), #name " was released as " #__VA_ARGS__)
/* Without the builtin, clang does not compare real numbers in an assertion. */
#define VALUE(name, value) \
	_Static_assert(__builtin_constant_p(name) ? (name) == (value) : 0, #name " was released as " #value)
#define SIZE(type, size, alignment) \
	_Static_assert(sizeof(type) == size && _Alignof(type) == alignment, #type " was released with another size")
#define FIELD(record, name, offset, ...) \
	_Static_assert(offsetof(record, name) == offset && SAME(((record *)0)->name, __VA_ARGS__), \
	               #name " of " #record " was released as " #__VA_ARGS__ " at offset " #offset)
#define LINKS(name) __typeof__(name) *const address_of_##name = &name

TYPE(rewarp_set_defaults, void (unsigned int, double));
TYPE(rewarp_run_is_ending, _Bool (void));
TYPE(rewarp_total, double (unsigned int, double));
TYPE(rewarp_use_manual_marks, void (void));
TYPE(rewarp_mark_written, void (const void *, size_t));
TYPE(rewarp_state_start, const char *(const char *, const char *));
LINKS(rewarp_state_start);
TYPE(rewarp_state_create, struct rewarp_state *(void (*)(void *), void *));
LINKS(rewarp_state_create);
TYPE(rewarp_state_destroy, void (struct rewarp_state *));
LINKS(rewarp_state_destroy);
TYPE(rewarp_state_run, void (struct rewarp_state *, double, void (*)(void *), void *));
LINKS(rewarp_state_run);
TYPE(rewarp_state_log, void (struct rewarp_state *));
LINKS(rewarp_state_log);
TYPE(rewarp_state_restore, uint64_t (struct rewarp_state *, double));
LINKS(rewarp_state_restore);
TYPE(rewarp_state_prune, uint64_t (struct rewarp_state *, double));
LINKS(rewarp_state_prune);

int main(void) { return 0; }
