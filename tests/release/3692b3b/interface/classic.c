/* Written by tests/release/freeze. It builds only while --api=classic has all that was released. */
#include <rewarp.h>
#include <ROOT-Sim.h>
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
LINKS(rewarp_set_defaults);
TYPE(rewarp_run_is_ending, bool (void));
LINKS(rewarp_run_is_ending);
TYPE(rewarp_total, double (unsigned int, double));
LINKS(rewarp_total);
TYPE(rewarp_use_manual_marks, void (void));
LINKS(rewarp_use_manual_marks);
TYPE(rewarp_mark_written, void (const void *, size_t));
LINKS(rewarp_mark_written);
TYPE(*(simtime_t *)0, double);
TYPE(n_prc_tot, unsigned int);
LINKS(n_prc_tot);
TYPE(model_argp, struct argp);
TYPE(ScheduleNewEvent, void (unsigned int, simtime_t, unsigned int, void *, unsigned int));
LINKS(ScheduleNewEvent);
TYPE(SetState, void (void *));
LINKS(SetState);
TYPE(Random, double (void));
LINKS(Random);
TYPE(RandomRange, int (int, int));
LINKS(RandomRange);
TYPE(RandomRangeNonUniform, int (int, int, int));
LINKS(RandomRangeNonUniform);
TYPE(Expent, double (double));
LINKS(Expent);
TYPE(Normal, double (void));
LINKS(Normal);
TYPE(Gamma, double (int));
LINKS(Gamma);
TYPE(Poisson, double (void));
LINKS(Poisson);
TYPE(Zipf, int (double, int));
LINKS(Zipf);
SIZE(enum _topology_geometry_t, 4, 4);
VALUE(TOPOLOGY_GEOMETRY_OFFSET, 1000);
VALUE(TOPOLOGY_HEXAGON, 1000);
VALUE(TOPOLOGY_SQUARE, 1001);
VALUE(TOPOLOGY_RING, 1002);
VALUE(TOPOLOGY_BIDRING, 1003);
VALUE(TOPOLOGY_TORUS, 1004);
VALUE(TOPOLOGY_STAR, 1005);
VALUE(TOPOLOGY_GRAPH, 1006);
SIZE(enum _direction_t, 4, 4);
VALUE(DIRECTION_E, 0);
VALUE(DIRECTION_W, 1);
VALUE(DIRECTION_N, 2);
VALUE(DIRECTION_S, 3);
VALUE(DIRECTION_NE, 2);
VALUE(DIRECTION_SW, 3);
VALUE(DIRECTION_NW, 4);
VALUE(DIRECTION_SE, 5);
VALUE(DIRECTION_INVALID, 4294967295);
TYPE(*(direction_t *)0, enum _direction_t);
SIZE(enum _topology_type_t, 4, 4);
VALUE(TOPOLOGY_OBSTACLES, 0);
VALUE(TOPOLOGY_COSTS, 1);
VALUE(TOPOLOGY_PROBABILITIES, 2);
SIZE(struct _topology_settings_t, 24, 8);
FIELD(struct _topology_settings_t, topology_path, 0, const char *const);
FIELD(struct _topology_settings_t, type, 8, const enum _topology_type_t);
FIELD(struct _topology_settings_t, default_geometry, 12, const enum _topology_geometry_t);
FIELD(struct _topology_settings_t, out_of_topology, 16, const unsigned int);
FIELD(struct _topology_settings_t, write_enabled, 20, const bool);
TYPE(topology_settings, struct _topology_settings_t);
TYPE(RegionsCount, unsigned int (void));
LINKS(RegionsCount);
TYPE(DirectionsCount, unsigned int (void));
LINKS(DirectionsCount);
TYPE(NeighboursCount, unsigned int (unsigned int));
LINKS(NeighboursCount);
TYPE(GetReceiver, unsigned int (unsigned int, direction_t, bool));
LINKS(GetReceiver);
TYPE(FindReceiver, unsigned int (void));
LINKS(FindReceiver);
TYPE(FindReceiverToward, unsigned int (unsigned int));
LINKS(FindReceiverToward);
TYPE(ComputeMinTour, double (unsigned int, unsigned int, unsigned int *));
LINKS(ComputeMinTour);
TYPE(GetValueTopology, double (unsigned int, unsigned int));
LINKS(GetValueTopology);
TYPE(SetValueTopology, void (unsigned int, unsigned int, double));
LINKS(SetValueTopology);
TYPE(*(agent_t *)0, unsigned long long);
SIZE(struct _abm_settings_t, 12, 4);
FIELD(struct _abm_settings_t, neighbour_data_size, 0, const unsigned int);
FIELD(struct _abm_settings_t, traverse_handler, 4, const unsigned int);
FIELD(struct _abm_settings_t, keep_history, 8, const bool);
TYPE(abm_settings, struct _abm_settings_t);
TYPE(SpawnAgent, agent_t (unsigned int));
LINKS(SpawnAgent);
TYPE(KillAgent, void (agent_t));
LINKS(KillAgent);
TYPE(DataAgent, void *(agent_t, unsigned int *));
LINKS(DataAgent);
TYPE(CountAgents, unsigned int (void));
LINKS(CountAgents);
TYPE(IterAgents, bool (agent_t *));
LINKS(IterAgents);
TYPE(ScheduleNewLeaveEvent, void (simtime_t, unsigned int, agent_t));
LINKS(ScheduleNewLeaveEvent);
TYPE(CountVisits, unsigned int (agent_t));
LINKS(CountVisits);
TYPE(GetVisit, void (agent_t, unsigned int *, unsigned int *, unsigned int));
LINKS(GetVisit);
TYPE(SetVisit, void (agent_t, unsigned int, unsigned int, unsigned int));
LINKS(SetVisit);
TYPE(EnqueueVisit, void (agent_t, unsigned int, unsigned int));
LINKS(EnqueueVisit);
TYPE(AddVisit, void (agent_t, unsigned int, unsigned int, unsigned int));
LINKS(AddVisit);
TYPE(RemoveVisit, void (agent_t, unsigned int));
LINKS(RemoveVisit);
TYPE(CountPastVisits, unsigned int (agent_t));
LINKS(CountPastVisits);
TYPE(GetPastVisit, void (agent_t, unsigned int *, unsigned int *, simtime_t *, unsigned int));
LINKS(GetPastVisit);
TYPE(TrackNeighbourInfo, void (void *));
LINKS(TrackNeighbourInfo);
TYPE(GetNeighbourInfo, int (direction_t, unsigned int *, void **));
LINKS(GetNeighbourInfo);
VALUE(INFTY, 1.79769313486231570815e+308L);
VALUE(INIT, 0);

void ProcessEvent(void) {}
bool OnGVT(void) { return true; }
