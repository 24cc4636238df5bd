/* Written by tests/release/freeze. It builds only while --api=v3 has all that was released. */
#include <rewarp.h>
#include <ROOT-Sim.h>
#include <ROOT-Sim/random.h>
#include <ROOT-Sim/topology.h>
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
TYPE(rewarp_run_is_ending, bool (void));
LINKS(rewarp_run_is_ending);
TYPE(rewarp_total, double (unsigned int, double));
LINKS(rewarp_total);
TYPE(rewarp_use_manual_marks, void (void));
LINKS(rewarp_use_manual_marks);
TYPE(rewarp_mark_written, void (const void *, size_t));
LINKS(rewarp_mark_written);
TYPE(*(simtime_t *)0, double);
TYPE(*(lp_id_t *)0, uint64_t);
SIZE(enum rootsim_event, 4, 4);
VALUE(LP_INIT, 65534);
VALUE(LP_FINI, 65535);
SIZE(enum log_level, 4, 4);
VALUE(LOG_TRACE, 0);
VALUE(LOG_DEBUG, 1);
VALUE(LOG_INFO, 2);
VALUE(LOG_WARN, 3);
VALUE(LOG_ERROR, 4);
VALUE(LOG_FATAL, 5);
VALUE(LOG_SILENT, 6);
SIZE(enum synchronization_algorithm, 4, 4);
VALUE(SERIAL, 1);
VALUE(TIME_WARP, 2);
TYPE(*(ProcessEvent_t *)0, void (*)(lp_id_t, simtime_t, unsigned int, const void *, unsigned int, void *));
TYPE(*(CanEnd_t *)0, bool (*)(lp_id_t, const void *));
SIZE(struct simulation_configuration, 80, 8);
FIELD(struct simulation_configuration, lps, 0, lp_id_t);
FIELD(struct simulation_configuration, n_threads, 8, unsigned int);
FIELD(struct simulation_configuration, termination_time, 16, simtime_t);
FIELD(struct simulation_configuration, gvt_period, 24, unsigned int);
FIELD(struct simulation_configuration, log_level, 28, enum log_level);
FIELD(struct simulation_configuration, logfile, 32, FILE *);
FIELD(struct simulation_configuration, stats_file, 40, const char *);
FIELD(struct simulation_configuration, ckpt_interval, 48, unsigned int);
FIELD(struct simulation_configuration, core_binding, 52, bool);
FIELD(struct simulation_configuration, synchronization, 56, enum synchronization_algorithm);
FIELD(struct simulation_configuration, serial, 60, bool);
FIELD(struct simulation_configuration, dispatcher, 64, ProcessEvent_t);
FIELD(struct simulation_configuration, committed, 72, CanEnd_t);
TYPE(RootsimInit, int (const struct simulation_configuration *));
LINKS(RootsimInit);
TYPE(RootsimRun, int (void));
LINKS(RootsimRun);
TYPE(RootsimStop, void (void));
LINKS(RootsimStop);
TYPE(ScheduleNewEvent, void (lp_id_t, simtime_t, unsigned int, const void *, unsigned int));
LINKS(ScheduleNewEvent);
TYPE(SetState, void (void *));
LINKS(SetState);
TYPE(rs_malloc, void *(size_t));
LINKS(rs_malloc);
TYPE(rs_calloc, void *(size_t, size_t));
LINKS(rs_calloc);
TYPE(rs_realloc, void *(void *, size_t));
LINKS(rs_realloc);
TYPE(rs_free, void (void *));
LINKS(rs_free);
SIZE(struct rng_t, 32, 8);
FIELD(struct rng_t, state, 0, uint64_t[4]);
TYPE(initialize_stream, void (unsigned int, struct rng_t *));
LINKS(initialize_stream);
TYPE(RandomU64, uint64_t (struct rng_t *));
LINKS(RandomU64);
TYPE(Random, double (struct rng_t *));
LINKS(Random);
TYPE(RandomRange, int (struct rng_t *, int, int));
LINKS(RandomRange);
TYPE(RandomRangeNonUniform, int (struct rng_t *, int, int, int));
LINKS(RandomRangeNonUniform);
TYPE(Normal, double (struct rng_t *));
LINKS(Normal);
TYPE(Gamma, double (struct rng_t *, unsigned int));
LINKS(Gamma);
TYPE(Poisson, double (struct rng_t *));
LINKS(Poisson);
TYPE(Zipf, unsigned int (struct rng_t *, double, unsigned int));
LINKS(Zipf);
TYPE(*(lp_id_t *)0, uint64_t);
SIZE(enum topology_geometry, 4, 4);
VALUE(TOPOLOGY_HEXAGON, 1);
VALUE(TOPOLOGY_SQUARE, 2);
VALUE(TOPOLOGY_TORUS, 3);
VALUE(TOPOLOGY_RING, 4);
VALUE(TOPOLOGY_BIDRING, 5);
VALUE(TOPOLOGY_STAR, 6);
VALUE(TOPOLOGY_FCMESH, 7);
VALUE(TOPOLOGY_GRAPH, 8);
SIZE(enum topology_direction, 4, 4);
VALUE(DIRECTION_E, 0);
VALUE(DIRECTION_W, 1);
VALUE(DIRECTION_N, 2);
VALUE(DIRECTION_S, 3);
VALUE(DIRECTION_NE, 4);
VALUE(DIRECTION_SW, 5);
VALUE(DIRECTION_NW, 6);
VALUE(DIRECTION_SE, 7);
VALUE(DIRECTION_RANDOM, 8);
TYPE(vInitializeTopology, struct topology *(enum topology_geometry, int, ...));
LINKS(vInitializeTopology);
TYPE(ReleaseTopology, void (struct topology *));
LINKS(ReleaseTopology);
TYPE(CountRegions, lp_id_t (struct topology *));
LINKS(CountRegions);
TYPE(CountDirections, lp_id_t (struct topology *, lp_id_t));
LINKS(CountDirections);
TYPE(GetReceiver, lp_id_t (struct topology *, lp_id_t, enum topology_direction));
LINKS(GetReceiver);
TYPE(GetAllReceivers, void (struct topology *, lp_id_t, lp_id_t *));
LINKS(GetAllReceivers);
TYPE(IsNeighbor, bool (struct topology *, lp_id_t, lp_id_t));
LINKS(IsNeighbor);
TYPE(AddTopologyLink, bool (struct topology *, lp_id_t, lp_id_t, double));
LINKS(AddTopologyLink);
TYPE(NormalizeLinkProbabilities, bool (struct topology *));
LINKS(NormalizeLinkProbabilities);
TYPE(CountSources, lp_id_t (struct topology *, lp_id_t));
LINKS(CountSources);
TYPE(GetAllSources, void (struct topology *, lp_id_t, lp_id_t *));
LINKS(GetAllSources);
TYPE(SetTopologyLinkData, bool (struct topology *, lp_id_t, lp_id_t, void *));
LINKS(SetTopologyLinkData);
TYPE(GetTopologyLinkData, void *(struct topology *, lp_id_t, lp_id_t));
LINKS(GetTopologyLinkData);
#ifndef Expent
#error the macro Expent is gone
#endif
VALUE(INVALID_DIRECTION, 18446744073709551615U);
#ifndef InitializeTopology
#error the macro InitializeTopology is gone
#endif
VALUE(SIMTIME_MAX, 1.79769313486231570815e+308L);

int main(void) { return 0; }
